// Package dashboard is the owner's pages. They call the same services as the API,
// and hold no rules.
package dashboard

import (
	"embed"
	"maps"
	"net/http"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/ratelimit"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

//go:embed pages static arabic.json
var files embed.FS

const (
	policy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
	maxFormBytes = 1 << 20
)

type dashboard struct {
	*api.API
	signIns *ratelimit.Limiter
	// secure says that browsers reach the hub over https, through a proxy.
	secure bool
}

// step reads or changes something for a page.
type step func(*visit) error

// page is one address. Its forms post to that same address, and name an action in
// "do", so that a refusal is shown beside the form with what was typed.
type page struct {
	path, template string
	load           []step
	actions        map[string]step
}

// Mount adds the pages.
func Mount(mux *http.ServeMux, a *api.API, signIns *ratelimit.Limiter, secure bool) {
	d := &dashboard{API: a, signIns: signIns, secure: secure}
	crossSite := http.NewCrossOriginProtection()
	for _, p := range d.pages() {
		handler := crossSite.Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { d.serve(w, r, p) }))
		mux.Handle("GET "+p.path, handler)
		mux.Handle("POST "+p.path, handler)
	}
	mux.Handle("GET /static/{file}", http.FileServerFS(files))
}

func (d *dashboard) serve(w http.ResponseWriter, r *http.Request, p page) {
	maps.Copy(w.Header(), http.Header{"Content-Security-Policy": {policy}, "Cache-Control": {"no-store"}, "Referrer-Policy": {"same-origin"}})
	v := &visit{w: w, r: r, ctx: r.Context(), Page: p.template, Lang: d.language(w, r), Query: r.URL.Query(), Data: map[string]any{}, status: http.StatusOK}
	err := d.admit(v)
	if err == nil && r.Method == http.MethodPost {
		d.complain(v, v.act(p))
	}
	for _, load := range p.load {
		if err == nil && !v.answered {
			err = load(v)
		}
	}
	if fault.Is(err, fault.Unauthenticated) {
		if v.Page, v.Caller = "signin", nil; r.URL.Path != "/" {
			v.redirect("/")
		}
	} else if err != nil {
		v.Page = "problem"
		d.complain(v, err)
	}
	if !v.answered {
		if err := v.render(); err != nil {
			api.WriteError(w, r, d.Log, err)
		}
	}
}

func (d *dashboard) complain(v *visit, err error) {
	if err != nil {
		v.Problem = api.Report(v.ctx, d.Log, err)
		v.status = api.StatusOf(v.w.Header(), v.Problem)
	}
}

func (d *dashboard) setCookie(w http.ResponseWriter, r *http.Request, name, value string, life time.Duration) {
	http.SetCookie(w, &http.Cookie{
		Name: name, Value: value, Path: "/", MaxAge: int(life.Seconds()), HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: d.secure || r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https",
	})
}

func cookie(r *http.Request, name string) string {
	if found, err := r.Cookie(name); err == nil {
		return found.Value
	}
	return ""
}
