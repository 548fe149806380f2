package shop_test

import (
	"crypto/sha256"
	"fmt"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var keyScenarios = []Scenario{
	{
		Name: "credentials are shown once",
		Run: func(t *testing.T, s *Shop) {
			Equal(t, "the key's prefix", s.Connector.Key[:8], "ik_live_")
			Equal(t, "the secret's prefix", s.Secret[:6], "whsec_")
			hidden := `{"enabled":true,"outbound_url":"` + s.Hooks.URL + `","api_key":"-","signing_secret":"-"}`
			s.Owner.Post(s.Admin+"/integration", `{}`).Want(hidden)
			s.Owner.Get(s.Admin + "/integration").Want(hidden)
			s.Owner.Get(s.Admin + "/connections").Want(`{"connections":[{"api_key":"-","signing_secret":"-"},{},{}]}`)
			s.Upsert("A")
		},
	},
	{
		Name: "the key and the secret rotate apart",
		Run: func(_ *testing.T, s *Shop) {
			s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true}`).Want(`{"api_key":"-","signing_secret":"~whsec_"}`)
			s.Upsert("A")
			key := s.Owner.Post(s.Admin+"/integration", `{"rotate_key":true}`).Want(`{"signing_secret":"-"}`).Text("api_key")
			s.Send().Fails("unauthenticated", "rotated")
			s.Connector.WithKey(key).Get("/api/products/A").OK()
		},
	},
	{
		Name: "disabling is a hard revoke",
		Run: func(t *testing.T, s *Shop) {
			s.Owner.Delete(s.Admin + "/integration").Want(`{"enabled":false}`)
			s.Send().Fails("unauthenticated", "")
			fresh := s.Owner.Post(s.Admin+"/integration", `{}`).Want(`{"enabled":true}`)
			Equal(t, "the old secret came back", fresh.Text("signing_secret") == s.Secret, false)
			s.Send().Fails("unauthenticated", "")
			s.Connector.WithKey(fresh.Text("api_key")).Get("/api/products").OK()
		},
	},
	{
		Name: "a connection is rotated and revoked",
		Run: func(_ *testing.T, s *Shop) {
			made := s.Owner.Post(s.Admin+"/connections", `{"name":"bot","role":"storefront"}`).Want(`{"name":"bot","role":"storefront"}`)
			path := s.Admin + "/connections/" + made.Text("id")
			s.Owner.Post(path+"/rotate", `{}`).Fails("invalid_argument", "rotate_key")
			rotated := s.Owner.WithKey(s.Owner.Post(path+"/rotate", `{"rotate_key":true}`).Want(`{"signing_secret":"-"}`).Text("api_key"))
			s.Owner.WithKey(made.Text("api_key")).Get("/api/products").Fails("unauthenticated", "")
			rotated.Get("/api/products").OK()
			s.Owner.Delete(path).OK()
			rotated.Get("/api/products").Fails("unauthenticated", "")
			s.Owner.Post(path+"/rotate", `{"rotate_key":true}`).Fails("not_found", "connection")
		},
	},
	{
		Name: "a shop has one connector and no operator",
		Run: func(_ *testing.T, s *Shop) {
			s.Owner.Post(s.Admin+"/connections", `{"name":"x","role":"connector"}`).Fails("invalid_argument", "'role'")
			s.Owner.Post(s.Admin+"/connections", `{"name":"x","role":"operator"}`).Fails("invalid_argument", "'role'")
		},
	},
}

func TestOnlyHashesOfKeysAreStoredAndDisablingDeletesTheSecret(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	holding := func(text string) int {
		return h.Count("SELECT count(*) FROM connections WHERE '" + text + "' IN (key_hash, key_hint, secret, old_secret)")
	}
	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(s.Connector.Key)))
	Equal(t, "rows with the key, its hash, the secret", []int{holding(s.Connector.Key), holding(hash), holding(s.Secret)}, []int{0, 1, 1})
	s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true,"secret_overlap_seconds":60}`).OK()
	s.Owner.Delete(s.Admin + "/integration").OK()
	Equal(t, "rows with the hash, the secret", []int{holding(hash), holding(s.Secret)}, []int{0, 0})
}
