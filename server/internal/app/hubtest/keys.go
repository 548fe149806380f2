package hubtest

import "fmt"

// NewKey makes one more connection, of a role that need have no secret, and returns its client.
func (s *Shop) NewKey(role string) *Client {
	s.T.Helper()
	made := s.Operator.Post(s.Admin+"/connections", fmt.Sprintf(`{"name":%q,"role":%q}`, role, role)).OK()
	return s.Operator.WithKey(made.Text("api_key"))
}
