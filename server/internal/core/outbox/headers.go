package outbox

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/textproto"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

var (
	headerName  = regexp.MustCompile("^[0-9A-Za-z!#$%&'*+.^_`|~-]+$")
	headerValue = regexp.MustCompile(`^[ -~]+$`)
)

// reservedHeaders say how a request or its reply travels, or are set by the hub in every dialect.
var reservedHeaders = []string{
	"Accept-Encoding", "Connection", "Content-Encoding", "Content-Length", "Content-Type", "Expect", "Host",
	"HTTP2-Settings", "Idempotency-Key", "Keep-Alive", "Proxy-Authorization", "Proxy-Connection", "TE", "Trailer",
	"Transfer-Encoding", "Upgrade", "User-Agent",
}

// HeaderEdit is what a request says of a subscription's headers. With neither Set nor Clear, they stay.
type HeaderEdit struct {
	// Field is the name of Set in the request.
	Field string
	Set   map[string]string
	Clear bool
}

// EditHeaders checks and stores the headers that are sent with each delivery. It comes after any
// SetURL. As with a new URL, what is queued is tried at once: the old ones may be why it failed.
func (o *Outbox) EditHeaders(tx *store.Tx, s *Subscription, edit HeaderEdit) error {
	switch {
	case len(edit.Set) == 0 && !edit.Clear:
		return nil
	case len(edit.Set) > 0 && edit.Clear:
		return fault.Field(edit.Field, "cannot be both set and cleared.")
	case len(edit.Set) > 0 && s.Url == nil:
		return fault.Field(edit.Field, "needs a URL to be sent to.")
	}

	dialect := o.Dialects[s.GetDialect()]
	// Only the names of the signed headers matter, so any secret will do.
	signed, _ := dialect.Sign(dialect.Sample(s, tx.Now), s.GetUrl(), []string{""}, tx.Now)
	headers, err := checkHeaders(edit, slices.AppendSeq(slices.Clone(reservedHeaders), maps.Keys(signed)))
	if err != nil {
		return err
	}
	// Headers that cannot be read are replaced.
	current, err := o.readHeaders(s)
	if err == nil && maps.Equal(headers, current) {
		return nil
	}

	if err := s.storeHeaders(tx, headers); err != nil {
		return err
	}
	return s.reset(tx)
}

// checkHeaders returns the headers as they are sent. Its faults repeat no value, nor a bad
// name, which may be a whole header.
func checkHeaders(edit HeaderEdit, reserved []string) (map[string]string, error) {
	headers := map[string]string{}
	for _, given := range slices.Sorted(maps.Keys(edit.Set)) {
		name := textproto.CanonicalMIMEHeaderKey(given)
		value := strings.Trim(edit.Set[given], " ")
		isName := func(other string) bool { return strings.EqualFold(other, name) }

		switch {
		case !headerName.MatchString(name):
			return nil, fault.Field(edit.Field,
				"has a name that HTTP does not allow. Use letters, digits and hyphens, as in X-Api-Key.")
		case slices.ContainsFunc(reserved, isName):
			return nil, fault.Field(edit.Field, "cannot have %s, which the hub or HTTP itself sets.", name)
		case headers[name] != "":
			return nil, fault.Field(edit.Field, "has %s twice.", name)
		case !headerValue.MatchString(value):
			return nil, fault.Field(edit.Field, "must give %s a value of printable ASCII, on one line.", name)
		}
		headers[name] = value
	}
	return headers, nil
}

// storeHeaders is the only writer of the columns header_names and headers.
func (s *Subscription) storeHeaders(tx *store.Tx, headers map[string]string) error {
	if len(headers) == 0 {
		s.HeaderNames = nil
		s.headers = store.Secret{}
		return tx.Exec("UPDATE subscriptions SET header_names = NULL, headers = NULL WHERE id = ?", s.GetId())
	}

	encoded, _ := json.Marshal(headers) // Strings always encode.
	stored, err := tx.Encrypt(string(encoded))
	if err != nil {
		return err
	}
	s.HeaderNames = slices.Sorted(maps.Keys(headers))
	s.headers = stored
	return tx.Exec("UPDATE subscriptions SET header_names = ?, headers = ? WHERE id = ?",
		encodeNames(s.HeaderNames), stored, s.GetId())
}

// readHeaders is the only reader of the headers' values.
func (o *Outbox) readHeaders(s *Subscription) (map[string]string, error) {
	if s.headers.IsZero() {
		return nil, nil
	}
	if s.headers.IsDropped() {
		return nil, errHeadersDropped
	}
	encoded, err := o.DB.Decrypt(s.headers)
	if err != nil {
		return nil, err
	}

	var headers map[string]string
	if err := json.Unmarshal([]byte(encoded), &headers); err != nil {
		// The cause may quote a secret.
		return nil, fmt.Errorf("the headers of subscription %d cannot be read", s.GetId())
	}
	return headers, nil
}

// sameOrigin reports whether two URLs have one scheme, host and port.
func sameOrigin(a, b string) bool {
	first, err := url.Parse(a)
	if err != nil {
		return false
	}
	second, err := url.Parse(b)
	if err != nil {
		return false
	}
	return first.Scheme == second.Scheme && strings.EqualFold(first.Host, second.Host)
}
