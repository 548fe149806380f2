package api

import (
	"net/http"
	"testing"
)

func TestOnlyAPrivateAddressIsBelievedAboutTheVisitor(t *testing.T) {
	for _, each := range []struct {
		peer      string
		forwarded []string
		want      string
	}{
		{peer: "203.0.113.1:1", want: "203.0.113.1/32"},
		{peer: "203.0.113.1:1", forwarded: []string{"198.51.100.1"}, want: "203.0.113.1/32"},
		{peer: "[::ffff:203.0.113.1]:1", want: "203.0.113.1/32"},
		{peer: "[2001:db8::5]:1", want: "2001:db8::/64"},
		{peer: "100.64.0.1:1", forwarded: []string{"198.51.100.1", "203.0.113.1"}, want: "203.0.113.1/32"},
		{peer: "10.0.0.1:1", forwarded: []string{"198.51.100.1, unknown"}, want: ""},
		{peer: "10.0.0.1:1", want: ""},
	} {
		r := &http.Request{RemoteAddr: each.peer, Header: http.Header{"X-Forwarded-For": each.forwarded}}
		if got := visitorOf(r); got != each.want {
			t.Errorf("%s for %q is the visitor %q, want %q", each.peer, each.forwarded, got, each.want)
		}
	}
}
