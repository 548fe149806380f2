//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
)

const signInPath = "/sign-in"

var httpClient = &http.Client{
	Transport:     &http.Transport{MaxIdleConnsPerHost: 2 * singleClients, DisableCompression: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	Timeout:       timeout,
}

// endpoint is a server, and the key or cookie with which to call it.
type endpoint struct {
	url    string
	key    string
	cookie string
}

// do makes a request that must succeed, and returns the reply's body and header.
func (e endpoint) do(method, path, contentType string, body []byte) ([]byte, http.Header) {
	req := must(http.NewRequest(method, e.url+path, bytes.NewReader(body)))
	req.Header = http.Header{"X-Api-Key": {e.key}, "Content-Type": {contentType}}
	if e.cookie != "" {
		req.Header.Set("Cookie", e.cookie)
	}

	res, err := httpClient.Do(req)
	check(err)
	defer res.Body.Close()
	reply := must(io.ReadAll(res.Body))

	// Signing in is answered with a redirect.
	if res.StatusCode/100 != 2 && path != signInPath {
		panic(fmt.Sprintf("%s %s: %s %.300s", method, path, res.Status, reply))
	}
	return reply, res.Header
}

// get returns the body of a reply, unparsed.
func (e endpoint) get(path string) []byte {
	body, _ := e.do("GET", path, "", nil)
	return body
}

// call is do for a route that answers with a JSON object.
func (e endpoint) call(method, path, body string) map[string]any {
	text, _ := e.do(method, path, "application/json", []byte(body))

	var reply map[string]any
	check(json.Unmarshal(text, &reply))
	return reply
}
