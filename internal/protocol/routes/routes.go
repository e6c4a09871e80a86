// Package routes lists the built-in routes.
package routes

import (
	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/route"
	"github.com/pcmtnet/pcmtnet/route/custody"
	"github.com/pcmtnet/pcmtnet/route/direct"
	"github.com/pcmtnet/pcmtnet/route/relay"
)

// Builtin has each under its name in a genesis.
var Builtin = map[chain.Route]route.Route{
	chain.Direct:  direct.Route{},
	chain.Relay:   relay.Route{},
	chain.Subnets: custody.Route{},
}
