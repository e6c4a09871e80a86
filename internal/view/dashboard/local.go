package dashboard

import (
	"context"
	"errors"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

// LocalControl is the Control of a run in this process. It returns the director, or nil until the network is up.
type LocalControl func() *director.Director

// Switch implements Control.
func (c LocalControl) Switch(_ context.Context, attacks []scenario.Attack) error {
	d := c()
	if d == nil {
		return errors.New("the network is still starting; try again in a moment")
	}
	return command.BadInput(d.Switch(attacks))
}

// Unswitch implements Control.
func (c LocalControl) Unswitch(context.Context) error {
	if d := c(); d != nil {
		d.Unswitch()
	}
	return nil
}

// Switched implements Control.
func (c LocalControl) Switched() ([]scenario.Attack, bool) {
	if d := c(); d != nil {
		return d.Switched()
	}
	return nil, false
}
