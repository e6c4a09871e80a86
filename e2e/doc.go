// Package e2e tests the binaries from outside. Without a build tag it runs them as
// processes on loopback; the tag e2e adds the tests that need Docker, Chromium or minutes.
package e2e
