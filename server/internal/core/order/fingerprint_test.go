package order_test

import (
	"crypto/sha256"
	"fmt"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// What is stored must be made again by every later version, or a retry would be refused.
func TestARequestsFingerprintDependsOnlyOnItsFieldsNumbersAndValues(t *testing.T) {
	t.Parallel()
	h := Start(t)
	h.NewShopWithProduct().Place("A", 2, `"request_id":"r"`)

	const written = "1:1:r" + "2{1:7:Shopper2:13:+9627000000014:1:3}" + "3{1:1:A2:1:2}" + "4:1:0" + "5:1:1"
	sum := sha256.Sum256([]byte(written))
	stored := h.Count(fmt.Sprintf("SELECT count(*) FROM orders WHERE request_hash = '%x'", sum[:16]))
	Equal(t, "the orders with that fingerprint", stored, 1)
}
