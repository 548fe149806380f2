// Package dashboard is the owner's pages. They call the same services as the API,
// and hold no rules.
//
// pages.go lists every page. A request for one is authenticated; if it is a POST, the
// action that its form names is run; then the page's loading steps fetch what the
// template shows. Most steps are an API method, wrapped by a function in steps.go.
package dashboard

import (
	"embed"
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/ratelimit"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

//go:embed pages static arabic.json
var files embed.FS

const (
	contentSecurityPolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; " +
		"connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
	maxFormBytes = 1 << 20
)

type dashboard struct {
	*api.API
	signIns *ratelimit.Limiter
	// secure says that browsers reach the hub over https, through a proxy.
	secure bool
}

// Mount adds the pages.
func Mount(mux *http.ServeMux, a *api.API, signIns *ratelimit.Limiter, secure bool) {
	d := &dashboard{API: a, signIns: signIns, secure: secure}
	crossOrigin := http.NewCrossOriginProtection()
	for _, p := range d.pages() {
		handler := crossOrigin.Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			d.serve(w, r, p)
		}))
		mux.Handle("GET "+p.path, handler)
		mux.Handle("POST "+p.path, handler)
	}
	mux.Handle("GET /static/{file}", http.FileServerFS(files))
}

func (d *dashboard) serve(w http.ResponseWriter, r *http.Request, p page) {
	w.Header().Set("Content-Security-Policy", contentSecurityPolicy)
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "same-origin")

	c := &pageContext{
		Page:   p.template,
		Lang:   d.chooseLanguage(w, r),
		Query:  r.URL.Query(),
		Data:   map[string]any{},
		w:      w,
		r:      r,
		ctx:    r.Context(),
		status: http.StatusOK,
	}
	if err := d.runSteps(c, p); err != nil {
		d.replacePage(c, err)
	}
	if c.answered {
		return
	}
	if err := c.render(); err != nil {
		api.WriteError(w, r, d.Log, err)
	}
}

// runSteps fails if the page cannot be shown. A refused action is no such failure: it is shown on the page.
func (d *dashboard) runSteps(c *pageContext, p page) error {
	if err := d.authenticate(c); err != nil {
		return err
	}
	if c.r.Method == http.MethodPost {
		if err := c.runAction(p); err != nil {
			d.showProblem(c, err)
		}
	}

	for _, load := range p.load {
		if c.answered {
			return nil
		}
		if err := load(c); err != nil {
			return err
		}
	}
	return nil
}

// replacePage puts the sign-in form, or the problem, in the place of a page that cannot be shown.
func (d *dashboard) replacePage(c *pageContext, err error) {
	if !fault.Is(err, fault.Unauthenticated) {
		c.Page = problemTemplate
		d.showProblem(c, err)
		return
	}

	c.Page = signInTemplate
	c.Caller = nil
	if c.r.URL.Path != "/" {
		c.redirect("/")
	}
}

func (d *dashboard) showProblem(c *pageContext, err error) {
	c.Problem = api.PublicFault(c.ctx, d.Log, err)
	c.status = api.PrepareRefusal(c.w.Header(), c.Problem)
}
