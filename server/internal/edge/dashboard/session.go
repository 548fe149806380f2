package dashboard

import (
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// authenticate finds who is signed in, and enters the shop that the path names. Only
// owners and the operator have sessions.
func (d *dashboard) authenticate(c *pageContext) error {
	if c.r.URL.Path == signInPath {
		return nil
	}
	signedIn, err := d.Guard.BySession(c.ctx, cookieValue(c.r, sessionCookie))
	if err != nil {
		return err
	}
	// Even if the shop is refused, the page that says so has this caller's links.
	c.Caller = signedIn

	if named := c.r.PathValue("shop"); named != "" {
		inShop, err := d.Shops.Enter(c.ctx, signedIn, named)
		if err != nil {
			return err
		}
		c.Caller = inShop
	}
	c.ctx = api.WithCaller(c.ctx, c.Caller)
	return nil
}

func (d *dashboard) signIn(c *pageContext) error {
	caller, err := d.Guard.ByKey(c.r, strings.TrimSpace(c.Form.Get("key")))
	if err != nil {
		return err
	}
	if err := d.signIns.Take(c.ctx, "sign-in "+caller.KeyHash); err != nil {
		return err
	}
	token, err := d.Shops.SignIn(c.ctx, caller)
	if err != nil {
		return err
	}

	d.setCookie(c.w, c.r, sessionCookie, token, shop.SessionLifetime)
	c.redirect("/")
	return nil
}

func (d *dashboard) signOut(c *pageContext) error {
	if err := d.Shops.SignOut(c.ctx, cookieValue(c.r, sessionCookie)); err != nil {
		return err
	}
	d.setCookie(c.w, c.r, sessionCookie, "", -time.Second)
	c.redirect("/")
	return nil
}

// operatorOnly keeps an owner to their own shop.
func operatorOnly(next step) step {
	return func(c *pageContext) error {
		if !c.IsOperator() {
			c.redirect(c.Home())
			return nil
		}
		return next(c)
	}
}
