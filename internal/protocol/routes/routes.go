// Package routes lists the built-in routes.
package routes

import (
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/route/custody"
	"github.com/pcmtnet/pcmtnet/route/direct"
	"github.com/pcmtnet/pcmtnet/route/pull"
	"github.com/pcmtnet/pcmtnet/route/relay"
)

// Default is what scenarios call the route of a genesis that names none.
const Default = "direct"

// All has each with its name in a genesis and its line in the schema, the default first.
var All = []struct {
	Name  chain.Route
	Route route.Route
	Doc   string
}{
	{chain.Direct, direct.Route{}, "Every node asks the producer."},
	{chain.Relay, relay.Route{}, "Full nodes complete a block from each other's slices, and serve the light nodes."},
	{chain.Subnets, custody.Route{}, "Each group of symbols is gossiped among the nodes that keep it."},
	{chain.Pull, pull.Route{}, "The nodes that keep a group offer it to each other, and each asks one holder."},
}

// Builtin has each under its name in a genesis.
var Builtin = byName()

func byName() map[chain.Route]route.Route {
	named := map[chain.Route]route.Route{}
	for _, r := range All {
		named[r.Name] = r.Route
	}
	return named
}
