package dashboard

import (
	"net/http"
	"time"
)

const (
	sessionCookie  = "jisr_session"
	languageCookie = "jisr_language"
)

// setCookie deletes the cookie if its life is negative.
func (d *dashboard) setCookie(w http.ResponseWriter, r *http.Request, name, value string, life time.Duration) {
	http.SetCookie(w, &http.Cookie{
		Name:     name,
		Value:    value,
		Path:     "/",
		MaxAge:   int(life.Seconds()),
		HttpOnly: true,
		SameSite: http.SameSiteLaxMode,
		Secure:   d.secure || r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https",
	})
}

// cookieValue returns "" if there is no such cookie.
func cookieValue(r *http.Request, name string) string {
	cookie, err := r.Cookie(name)
	if err != nil {
		return ""
	}
	return cookie.Value
}
