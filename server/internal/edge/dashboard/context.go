package dashboard

import (
	"context"
	"maps"
	"net/http"
	"net/url"
	"strconv"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// pageContext is one request for a page. Its template sees the exported fields and methods.
type pageContext struct {
	// Page is the name of the template.
	Page   string
	Lang   string
	Caller *shop.Caller
	Query  url.Values
	Form   url.Values
	// Data has what the steps fetched, by name.
	Data    map[string]any
	Problem *fault.Error

	w      http.ResponseWriter
	r      *http.Request
	ctx    context.Context
	status int
	// answered says that there is no page to render.
	answered bool
}

// IsOperator reports whether the operator is signed in.
func (c *pageContext) IsOperator() bool {
	return c.Caller != nil && c.Caller.Role == jisrv1.Role_ROLE_OPERATOR
}

// Home is the address of the shop's overview, or "" outside a shop.
func (c *pageContext) Home() string {
	if c.Caller == nil || c.Caller.Shop.ID == 0 {
		return ""
	}
	return "/shops/" + c.Caller.Shop.GetPublicKey()
}

// With is this page's address with one parameter changed. A new filter starts at the first page.
func (c *pageContext) With(key, value string) string {
	query := maps.Clone(c.Query)
	query.Del("done")
	if key != "done" {
		query.Del("queued")
	}
	if key != "lang" {
		query.Del("page_token")
	}
	query.Set(key, value)
	return "?" + query.Encode()
}

// Queued is how many deliveries the action before this page queued. A link cannot make it say more than a number.
func (c *pageContext) Queued() int {
	count, _ := strconv.Atoi(c.Query.Get("queued"))
	return count
}

// Typed is what a refused form held in a field, or else the stored value.
func (c *pageContext) Typed(action, field string, stored any) any {
	if c.Problem != nil && c.Form.Get("do") == action {
		return c.Form.Get(field)
	}
	return stored
}

func (c *pageContext) redirect(to string) {
	http.Redirect(c.w, c.r, to, http.StatusSeeOther)
	c.answered = true
}

// runAction runs the action that a form names. Unless that has something to show only
// once, the browser is sent to fetch the page again, so a reload repeats nothing.
func (c *pageContext) runAction(p page) error {
	// An upload is named in the query, since its action reads the body itself.
	name := c.Query.Get("do")
	if name != uploadAction {
		if err := c.readForm(); err != nil {
			return err
		}
		name = c.Form.Get("do")
	}

	action, known := p.actions[name]
	if !known {
		return fault.New(fault.Invalid, "This page has no action %s.", fault.Quote(name))
	}
	if err := action(c); err != nil {
		return err
	}

	hasSomethingToShow := len(c.Data) > 0
	if !c.answered && !hasSomethingToShow {
		c.redirect(c.r.URL.EscapedPath() + c.With("done", name))
	}
	return nil
}

// readForm fills Form. Of a malformed form it keeps the fields that can be read, to show them again.
func (c *pageContext) readForm() error {
	body, err := api.ReadCapped(c.r, maxFormBytes)
	if err != nil {
		return err
	}
	c.Form, err = url.ParseQuery(string(body))
	if err != nil {
		return fault.New(fault.Invalid, "The form could not be read.")
	}
	return nil
}
