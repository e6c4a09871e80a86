package dashboard

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"testing"
)

func TestWhoMayReadAndChange(t *testing.T) {
	const (
		here, gateway, far = "127.0.0.1:5000", "172.18.0.1:5000", "192.0.2.7:5000"
		ok, ask, no        = http.StatusOK, http.StatusUnauthorized, http.StatusForbidden
	)
	guarded := Access{Token: "sesame", Hosts: []string{"Observer", "lab.example:8080"},
		Local: func(a netip.Addr) bool { return a == netip.MustParseAddr("172.18.0.1") }}
	bearer := []string{"Authorization", "Bearer sesame"}
	for _, c := range []struct {
		name         string
		access       Access
		remote, host string
		headers      []string
		read, change int
	}{
		{"loopback", Access{}, here, "127.0.0.1:8080", nil, ok, ok},
		{"localhost", Access{}, here, "LocalHost.:8080", nil, ok, ok},
		{"IPv6 loopback", Access{}, "[::1]:5000", "[::1]:8080", nil, ok, ok},
		{"IPv6 host without a port", Access{}, "[::ffff:127.0.0.1]:5000", "[::1]", nil, ok, ok},
		{"the page itself", Access{}, here, "localhost:8080", []string{"Origin", "http://localhost:8080", "Sec-Fetch-Site", "same-origin"}, ok, ok},
		{"another origin", guarded, here, "localhost:8080", []string{"Origin", "http://evil.example"}, ok, no},
		{"another port", guarded, here, "localhost:8080", []string{"Origin", "http://localhost:3000"}, ok, no},
		{"a sandboxed page", guarded, here, "localhost:8080", []string{"Origin", "null"}, ok, no},
		{"another site", guarded, here, "localhost:8080", []string{"Sec-Fetch-Site", "same-site"}, ok, no},
		{"another origin with the token", guarded, here, "localhost", append([]string{"Origin", "http://evil.example"}, bearer...), ok, no},
		{"a rebound name", guarded, here, "evil.example:8080", []string{"Origin", "http://evil.example:8080"}, no, no},
		{"a name that starts like loopback", guarded, here, "127.0.0.1.evil.example", nil, no, no},
		{"a name that starts like localhost", guarded, here, "localhost.evil.example", nil, no, no},
		{"no name", Access{Hosts: []string{""}}, here, "", nil, no, no},
		{"an unlisted address", guarded, here, "192.0.2.1:8080", nil, ok, no},
		{"a foreign name with the token", guarded, far, "evil.example", bearer, ok, ok},
		{"a listed name from loopback", guarded, here, "lab.example", nil, ok, ok},
		{"a listed name from afar", guarded, far, "observer:8080", nil, ok, ask},
		{"a forged Host from afar", guarded, far, "localhost:8080", nil, ok, ask},
		{"the token from afar", guarded, far, "observer:8080", []string{"Authorization", "bearer sesame"}, ok, ok},
		{"part of the token", guarded, far, "unlisted", []string{"Authorization", "Bearer sesam"}, no, ask},
		{"the token as a password", guarded, far, "observer", []string{"Authorization", "Basic sesame"}, ok, ask},
		{"an empty token where there is none", Access{}, far, "unlisted", []string{"Authorization", "Bearer "}, no, no},
		{"afar where there is no token", Access{}, far, "localhost", nil, ok, no},
		{"the gateway", guarded, gateway, "127.0.0.1:8080", nil, ok, ok},
		{"the gateway under a rebound name", guarded, gateway, "evil.example", nil, no, no},
		{"a proxy on loopback", guarded, here, "localhost", []string{"X-Forwarded-For", "192.0.2.7"}, ok, ask},
		{"a forged proxy", guarded, far, "localhost", []string{"X-Forwarded-For", "127.0.0.1"}, ok, ask},
		{"an unknown remote address", guarded, "@", "localhost", nil, ok, ask},
	} {
		t.Run(c.name, func(t *testing.T) {
			check := func(guard func(http.Handler) http.Handler, method string, want int) {
				r := httptest.NewRequest(method, "/", nil)
				r.RemoteAddr, r.Host = c.remote, c.host
				for i := 0; i < len(c.headers); i += 2 {
					r.Header.Set(c.headers[i], c.headers[i+1])
				}
				w, reached := httptest.NewRecorder(), false
				guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached = true })).ServeHTTP(w, r)
				if w.Code != want || reached != (want == ok) {
					t.Errorf("%s: status %d, reached %v; want %d", method, w.Code, reached, want)
				}
			}
			check(c.access.guardReads, http.MethodGet, c.read)
			for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete} {
				check(c.access.Guard, method, c.change)
			}
		})
	}
}

func TestEveryRouteIsGuarded(t *testing.T) {
	control := &fakeControl{}
	handler := newFixture(t, func(c *Config) { c.Control = control }).handler
	refused := func(method, url, remote string) {
		r := httptest.NewRequest(method, url, nil)
		r.RemoteAddr = remote
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, r)
		if w.Code != http.StatusForbidden || control.calls > 0 {
			t.Errorf("%s %s from %s: status %d after %d switches", method, url, remote, w.Code, control.calls)
		}
	}
	for _, path := range []string{
		"/", "/page/app.js", "/metrics", "/api/report", "/api/blocks", "/api/nodes", "/api/phases.csv", "/api/blocks.csv",
		"/api/nodes.csv", "/api/attack", "/view/state", "/view/block/1", "/view/square",
	} {
		refused(http.MethodGet, "http://evil.example"+path, "127.0.0.1:5000")
	}
	for _, method := range []string{http.MethodPut, http.MethodPost, http.MethodDelete} {
		refused(method, "http://localhost/api/attack", "192.0.2.7:5000")
	}
}
