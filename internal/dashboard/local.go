package dashboard

import (
	"context"
	"errors"

	"github.com/pcmtnet/pcmtnet/internal/attack"
	"github.com/pcmtnet/pcmtnet/internal/command"
	"github.com/pcmtnet/pcmtnet/internal/scenario"
)

// LocalControl is the Control of a run in this process. It returns the director, or nil until the network is up.
type LocalControl func() *attack.Director

// Switch implements Control.
func (c LocalControl) Switch(_ context.Context, attacks []scenario.Attack) error {
	director := c()
	if director == nil {
		return errors.New("the network is still starting; try again in a moment")
	}
	return command.BadInput(director.Switch(attacks))
}

// Unswitch implements Control.
func (c LocalControl) Unswitch(context.Context) error {
	if director := c(); director != nil {
		director.Unswitch()
	}
	return nil
}

// Switched implements Control.
func (c LocalControl) Switched() ([]scenario.Attack, bool) {
	if director := c(); director != nil {
		return director.Switched()
	}
	return nil, false
}
