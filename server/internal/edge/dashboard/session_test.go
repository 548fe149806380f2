package dashboard_test

import (
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func postSignIn(s *Shop, key string) *Reply {
	return s.Anyone().Post("/sign-in", "do=sign-in&key="+url.QueryEscape(key))
}

// withSession returns a client that has the cookie which a sign-in set.
func withSession(s *Shop, signedIn *Reply) *Client {
	cookie, _, _ := strings.Cut(signedIn.Header.Get("Set-Cookie"), ";")
	return s.Anyone().WithHeader("Cookie", cookie)
}

func signIn(s *Shop, key string) *Client {
	return withSession(s, postSignIn(s, key))
}

// location returns where a reply redirects to.
func location(reply *Reply) string {
	return reply.Header.Get("Location")
}

func TestAnOwnerSeesOneShopForAsLongAsTheKeyLasts(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	home := "/shops/" + s.Key
	otherHome := "/shops/" + h.NewShop("").Key

	signedIn := postSignIn(s, s.Owner.Key)
	terms := regexp.MustCompile(`HttpOnly|SameSite=\w+`).FindAllString(signedIn.Header.Get("Set-Cookie"), -1)
	Equal(t, "the cookie's terms", terms, []string{"HttpOnly", "SameSite=Lax"})

	owner := withSession(s, signedIn)
	Equal(t, "where the root leads", location(owner.Get("/")), home)
	policy := owner.Get(home).OK().Header.Get("Content-Security-Policy")
	Equal(t, "the policy", strings.HasPrefix(policy, "default-src 'none'"), true)

	crossSite := owner.WithHeader("Sec-Fetch-Site", "cross-site")
	otherOrigin := owner.WithHeader("Origin", "http://elsewhere.test")
	Equal(t, "another shop's page", owner.Get(otherHome).Status, 404)
	Equal(t, "another shop's form", owner.Post(otherHome+"/integration", "do=disable").Status, 404)
	Equal(t, "a form from another site", crossSite.Post(home+"/integration", "do=disable").Status, 403)
	Equal(t, "a form from another origin", otherOrigin.Post(home+"/integration", "do=disable").Status, 403)
	Equal(t, "the operator's form", owner.Post("/", "do=create&name=Mine").Status, 303)
	Equal(t, "the API, by cookie", owner.Get("/api/orders").Status, 401)
	// None of those made a shop or disabled the integration.
	s.Operator.Get("/api/admin/shops").Want(`{"shops":[{},{}]}`)
	s.Connector.Get("/api/orders").OK()

	Equal(t, "a connector's sign-in", postSignIn(s, s.Connector.Key).Status, 403)

	operator := signIn(s, AdminToken)
	ownerID := s.Owner.Get(s.Admin + "/connections").Text("connections.0.id")
	s.Operator.Post(s.Admin+"/connections/"+ownerID+"/rotate", `{"rotate_key":true}`).OK()
	Equal(t, "after the key has changed", owner.Get(home).Status, 303)

	operator.Get(home).OK()
	h.Clock.Advance(7 * 24 * time.Hour)
	Equal(t, "after a week", operator.Get(home).Status, 303)
}

func TestWrongKeysDoNotLockOutARightOneFromTheSameAddress(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")

	for range 100 {
		Equal(t, "a wrong key", postSignIn(s, "wrong").Status, 401)
	}
	Equal(t, "a right key", postSignIn(s, AdminToken).Status, 303)
}

func TestOneKeyCannotStoreSessionsWithoutEnd(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")

	for range 60 {
		Equal(t, "a sign-in", postSignIn(s, s.Owner.Key).Status, 303)
	}
	Equal(t, "one more", postSignIn(s, s.Owner.Key).Status, 429)
	Equal(t, "another key's", postSignIn(s, AdminToken).Status, 303)

	h.Clock.Advance(time.Minute)
	Equal(t, "a minute later", postSignIn(s, s.Owner.Key).Status, 303)
}
