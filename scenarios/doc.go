// Package scenarios embeds the scenario files that come with pcmtnet.
package scenarios
