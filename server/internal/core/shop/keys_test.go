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

			// The key still works.
			s.Upsert("A")
		},
	},
	{
		Name: "the key and the secret rotate apart",
		Run: func(_ *testing.T, s *Shop) {
			integration := s.Admin + "/integration"
			s.Owner.Post(integration, `{"rotate_secret":true}`).Want(`{"api_key":"-","signing_secret":"~whsec_"}`)
			s.Upsert("A")

			rotated := s.Owner.Post(integration, `{"rotate_key":true}`).Want(`{"signing_secret":"-"}`)
			s.Send().Fails("unauthenticated", "rotated")
			s.Connector.WithKey(rotated.Text("api_key")).Get("/api/products/A").OK()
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
			const bot = `{"name":"bot","role":"storefront"}`
			made := s.Owner.Post(s.Admin+"/connections", bot).Want(bot)
			path := s.Admin + "/connections/" + made.Text("id")
			oldKey := s.Owner.WithKey(made.Text("api_key"))

			s.Owner.Post(path+"/rotate", `{}`).Fails("invalid_argument", "rotate_key")
			rotated := s.Owner.Post(path+"/rotate", `{"rotate_key":true}`).Want(`{"signing_secret":"-"}`)
			newKey := s.Owner.WithKey(rotated.Text("api_key"))
			oldKey.Get("/api/products").Fails("unauthenticated", "")
			newKey.Get("/api/products").OK()

			s.Owner.Delete(path).OK()
			newKey.Get("/api/products").Fails("unauthenticated", "")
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
	rowsHolding := func(text string) int {
		const query = "SELECT count(*) FROM connections WHERE '%s' IN (key_hash, key_hint, secret, old_secret)"
		return h.Count(fmt.Sprintf(query, text))
	}
	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(s.Connector.Key)))
	Equal(t, "rows with the key", rowsHolding(s.Connector.Key), 0)
	Equal(t, "rows with its hash", rowsHolding(hash), 1)
	Equal(t, "rows with the secret", rowsHolding(s.Secret), 1)

	s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true,"secret_overlap_seconds":60}`).OK()
	s.Owner.Delete(s.Admin + "/integration").OK()
	Equal(t, "rows with the hash", rowsHolding(hash), 0)
	Equal(t, "rows with the secret", rowsHolding(s.Secret), 0)
}
