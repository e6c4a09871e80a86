package dashboard

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// Access says who may read and who may change things. The zero value lets only loopback change them.
type Access struct {
	// Token, sent as a bearer token, stands in for loopback and for a known Host name. Empty means that none does.
	Token string
	// Hosts are the known Host names besides localhost and the loopback addresses.
	Hosts []string
	// Local, if set, tells which remote addresses count as loopback besides loopback itself.
	Local func(netip.Addr) bool
}

// Guard protects a handler that changes state, whatever the method. It refuses
// other web origins, and, without the token, foreign Host names and remote addresses.
func (a Access) Guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case crossOrigin(r):
			http.Error(w, "pages of other web origins cannot change anything here", http.StatusForbidden)
		case a.hasToken(r):
			next.ServeHTTP(w, r)
		case a.fromLoopback(r) && a.knows(hostName(r.Host)):
			next.ServeHTTP(w, r)
		case a.fromLoopback(r):
			refuseHost(w, r)
		case a.Token == "":
			http.Error(w, "only loopback can change anything here, since no token is configured", http.StatusForbidden)
		default:
			w.Header().Set("WWW-Authenticate", `Bearer realm="pcmtnet"`)
			http.Error(w, "off loopback this needs the right token, sent as 'Authorization: Bearer TOKEN'", http.StatusUnauthorized)
		}
	})
}

// guardReads stops DNS rebinding. That takes a name, so any address may stand as the Host.
func (a Access) guardReads(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := hostName(r.Host)
		if _, err := netip.ParseAddr(host); err == nil || a.knows(host) || a.hasToken(r) {
			next.ServeHTTP(w, r)
		} else {
			refuseHost(w, r)
		}
	})
}

func refuseHost(w http.ResponseWriter, r *http.Request) {
	http.Error(w, fmt.Sprintf("%.80q is not a known Host name; use localhost or a listed name, or send the token", hostName(r.Host)),
		http.StatusForbidden)
}

func crossOrigin(r *http.Request) bool {
	// The check passes every GET.
	asPost := *r
	asPost.Method = http.MethodPost
	return new(http.CrossOriginProtection).Check(&asPost) != nil
}

func (a Access) hasToken(r *http.Request) bool {
	kind, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	// Digests have one length, so the time gives away nothing of the token's.
	got, want := sha256.Sum256([]byte(strings.TrimSpace(token))), sha256.Sum256([]byte(a.Token))
	return a.Token != "" && strings.EqualFold(kind, "Bearer") && subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

func (a Access) fromLoopback(r *http.Request) bool {
	remote, err := netip.ParseAddrPort(r.RemoteAddr)
	// A proxy on this machine speaks for someone who may be anywhere.
	if err != nil || r.Header.Get("Forwarded") != "" || r.Header.Get("X-Forwarded-For") != "" {
		return false
	}
	address := remote.Addr().Unmap()
	return address.IsLoopback() || a.Local != nil && a.Local(address)
}

func (a Access) knows(host string) bool {
	if address, err := netip.ParseAddr(host); host == "localhost" || err == nil && address.IsLoopback() {
		return true
	}
	return host != "" && slices.ContainsFunc(a.Hosts, func(listed string) bool { return hostName(listed) == host })
}

// hostName drops the port, brackets, case and final dot.
func hostName(host string) string {
	if _, err := netip.ParseAddr(host); err != nil {
		host = (&url.URL{Host: host}).Hostname()
	}
	return strings.TrimSuffix(strings.ToLower(host), ".")
}
