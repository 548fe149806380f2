package dashboard

import (
	"net/netip"
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const sessionCookie = "jisr_session"

// admit finds who is signed in, and enters the shop that the path names. Only
// owners and the operator have sessions.
func (d *dashboard) admit(v *visit) (err error) {
	if v.r.URL.Path == "/sign-in" {
		return nil
	}
	if v.Caller, err = d.Shops.BySession(v.ctx, cookie(v.r, sessionCookie)); err != nil {
		return err
	}
	if named := v.r.PathValue("shop"); named != "" {
		inside, err := d.Shops.Enter(v.ctx, v.Caller, named)
		if err != nil {
			return err
		}
		v.Caller = inside
	}
	v.ctx = api.WithCaller(v.ctx, v.Caller)
	return nil
}

func (d *dashboard) signIn(v *visit) error {
	// One subscriber's line has a whole /64.
	remote, _ := netip.ParseAddrPort(v.r.RemoteAddr)
	network, _ := remote.Addr().Unmap().Prefix(min(64, remote.Addr().Unmap().BitLen()))
	if err := d.signIns.Take(v.ctx, "sign-in "+network.String()); err != nil {
		return err
	}
	token, err := d.Shops.SignIn(v.ctx, strings.TrimSpace(v.Form.Get("key")))
	if err == nil {
		d.setCookie(v.w, v.r, sessionCookie, token, shop.SessionTime)
		v.redirect("/")
	}
	return err
}

func (d *dashboard) signOut(v *visit) error {
	err := d.Shops.SignOut(v.ctx, cookie(v.r, sessionCookie))
	if err == nil {
		d.setCookie(v.w, v.r, sessionCookie, "", -time.Second)
		v.redirect("/")
	}
	return err
}

// operatorOnly keeps an owner to their own shop.
func operatorOnly(next step) step {
	return func(v *visit) error {
		if v.IsOperator() {
			return next(v)
		}
		v.redirect(v.Home())
		return nil
	}
}
