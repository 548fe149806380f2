package keeta

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// Sig signs a JSON object: the SHA-256 of the URL, "?", its members but sig as
// key=value in key order, and the secret. A string loses its quotes, and any other
// value is compact JSON as it was written.
func Sig(url string, object []byte, secret string) string {
	values := map[string]string{}
	for key, value := range wire.Members(object) {
		written, ok := wire.Text(value)
		if !ok {
			written = wire.Compact(value)
		}
		values[key] = written
	}
	delete(values, "sig")

	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(values)) {
		pairs = append(pairs, key+"="+values[key])
	}
	signed := url + "?" + strings.Join(pairs, "&") + secret
	return fmt.Sprintf("%x", sha256.Sum256([]byte(signed)))
}

// Signed returns the object with its sig.
func Signed(url string, object []byte, secret string) []byte {
	sig := Sig(url, object, secret)
	return wire.AppendMember(slices.Clone(object), "sig", wire.Quote(sig))
}

func verify(given, url string, object []byte, secret string) bool {
	expected := Sig(url, object, secret)
	return subtle.ConstantTimeCompare([]byte(strings.ToLower(given)), []byte(expected)) == 1
}
