package registry

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pcmtnet/pcmtnet/chain"
	"github.com/pcmtnet/pcmtnet/internal/protocol/routes"
	"github.com/pcmtnet/pcmtnet/internal/text/catch"
	"github.com/pcmtnet/pcmtnet/route"
)

// mostKeepers is the limit of the key network.topology.group_links.
const mostKeepers = 100

// Route is a choice of route.
type Route struct{ Choice }

// Unknown implements strictyaml.Vocabulary.
func (Route) Unknown(name string, known []string) error { return unknown(Routes, name, known) }

// Routing is a route with what it says of itself. It is asked once, since a user's may panic.
type Routing struct {
	Route route.Route
	Links route.Links
	// Supply is empty for a route without a prediction.
	Supply route.Supply
	// Name is as in a scenario, and Keys as in a genesis.
	Name, Keys string
}

// InGenesis is the name that a genesis gives it.
func (r Routing) InGenesis() chain.Route {
	if r.Name == routes.Default {
		return ""
	}
	return chain.Route(r.Name)
}

// Unpredicted reports whether it is a route that does not say what light nodes can get.
func (r Routing) Unpredicted() bool { return r.Route != nil && r.Supply == "" }

// Custom is the route with its keys, as reports give it. It is empty for the default.
func (r Routing) Custom() string { return Written(string(r.InGenesis()), r.Keys) }

// NewRoute makes a route from its keys. No name means the default.
func (r *Registry) NewRoute(name, keys string) (Routing, error) {
	name = cmp.Or(name, routes.Default)
	e, ok := r.find(Routes, name)
	if !ok {
		return Routing{}, unknown(Routes, name, r.Names(Routes))
	}
	value, err := e.readKeys(keys)
	if err != nil {
		return Routing{}, err
	}
	made := Routing{Route: value.(route.Route), Name: name, Keys: canonical(value)}
	err = catch.Panic(func() {
		made.Links = made.Route.Links()
		if predictor, ok := made.Route.(route.Predictor); ok {
			made.Supply = predictor.Supply()
		}
	})
	if err = cmp.Or(err, made.check()); err != nil {
		return Routing{}, r.Fail(Routes, name, err)
	}
	return made, nil
}

func (r Routing) check() error {
	switch {
	case r.Links.Keepers < 0 || r.Links.Keepers > mostKeepers:
		return fmt.Errorf("its Links have %d Keepers; use 0 to %d", r.Links.Keepers, mostKeepers)
	case !slices.Contains([]route.Supply{"", route.Symbols, route.Groups, route.Nothing}, r.Supply):
		return fmt.Errorf("its Supply %.40q is none of those in package route", r.Supply)
	case r.Supply == route.Groups && r.Links.Keepers == 0:
		return errors.New("its Supply is Groups, but its Links have no Keepers")
	case r.Links.GroupTopics && r.Links.Keepers == 0:
		return errors.New("its Links have GroupTopics, but no Keepers")
	case r.Links.GroupMessages && r.Links.Keepers == 0:
		return errors.New("its Links have GroupMessages, but no Keepers; set those to 1 or more")
	case r.Links.GroupMessages && r.Links.GroupTopics:
		return errors.New("its Links have both GroupMessages and GroupTopics; keep one of them")
	case r.Links.Producer && r.Supply != "" && r.Supply != route.Symbols:
		return errors.New("its light nodes ask the producer, so its Supply can only be Symbols")
	}
	return nil
}

// RouteOf makes the route that a genesis names.
func (r *Registry) RouteOf(g chain.Genesis) (Routing, error) {
	made, err := r.NewRoute(string(g.Route), g.RouteKeys)
	switch {
	case err != nil:
		return made, fmt.Errorf("genesis: route: %w", err)
	case made.InGenesis() != g.Route:
		return made, fmt.Errorf("genesis: route: %q is the default; leave it out", g.Route)
	case made.Links.Keepers > 0 && g.Custody == nil:
		return made, errors.New("genesis: custody: is missing, and the route needs it")
	}
	return made, nil
}

// BlameRoute records the failure if a node's error is its route's. It serves as node.Config.OnStop.
func (r *Registry) BlameRoute(err error) {
	if failed, ok := errors.AsType[*route.Error](err); ok {
		_ = r.Fail(Routes, cmp.Or(failed.Route, routes.Default), failed.Err)
	}
}
