// Package script has a standalone producer play a scenario.
package script

import (
	"context"
	"crypto/ed25519"
	"errors"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/director"
	"github.com/pcmtnet/pcmtnet/internal/run/plan"
	"github.com/pcmtnet/pcmtnet/internal/testnet/daemon"
	"github.com/pcmtnet/pcmtnet/node"
)

// Player is a producer with its director.
type Player struct {
	*node.Producer
	director *director.Director
	log      *zap.Logger
	loop     bool

	ended    atomic.Bool
	switched chan struct{}
	stop     context.CancelFunc
	done     chan struct{}
	err      error
}

// Start starts a producer, which takes up the plan where its store left it.
func Start(env daemon.Env, p *plan.Plan, key ed25519.PrivateKey, loop bool) (*Player, error) {
	for _, note := range p.Notes {
		env.Logger.Warn(note)
	}
	producer, err := node.NewProducer(env.Config, key)
	if err != nil {
		return nil, err
	}
	d, err := director.New(director.Config{
		Plan: p, Chain: env.Chain, Key: key, Producer: producer, Store: env.Store, Logger: env.Logger,
		Env: director.Env{Hosts: director.Libp2p{Host: env.Host, NewHost: env.NewHost}}, OnTruth: env.Reveal,
	})
	if err != nil {
		return nil, errors.Join(err, producer.Close())
	}
	env.Logger.Info("scenario", zap.String("name", p.Scenario.Name), zap.Uint64("seed", p.Seed), zap.Int("blocks", p.Blocks()), zap.Bool("loop", loop))
	ctx, stop := context.WithCancel(context.Background())
	player := &Player{
		Producer: producer, director: d, log: env.Logger, loop: loop,
		switched: make(chan struct{}, 1), stop: stop, done: make(chan struct{}),
	}
	go func() {
		defer close(player.done)
		player.awaitAudience(ctx, env)
		if err := player.play(ctx); ctx.Err() == nil {
			player.err = err
		}
	}()
	return player, nil
}

func (p *Player) play(ctx context.Context) error {
	for ctx.Err() == nil {
		if err := p.director.Play(ctx, p.loop, director.Cues{}); err != nil {
			return err
		}
		p.ended.Store(true)
		p.log.Info("the script has ended; its blocks are still served")
		select {
		case <-p.switched:
		case <-p.Producer.Done():
			return nil
		case <-ctx.Done():
		}
		p.ended.Store(false)
	}
	return nil
}

// Switch sets the script aside, even one that has ended.
func (p *Player) Switch(attacks []scenario.Attack) error {
	if err := p.director.Switch(attacks); err != nil {
		return err
	}
	select {
	case p.switched <- struct{}{}:
	default:
	}
	return nil
}

// Unswitch returns to the script.
func (p *Player) Unswitch() { p.director.Unswitch() }

// Switched returns the attacks that Switch set, and whether they are in force.
func (p *Player) Switched() ([]scenario.Attack, bool) { return p.director.Switched() }

// Idle says why no blocks are made, if that is as it should be.
func (p *Player) Idle() string {
	if p.ended.Load() {
		return "the script has ended; its blocks are still served"
	}
	return ""
}

// Done is closed once the player has stopped.
func (p *Player) Done() <-chan struct{} { return p.done }

// Close stops the script, its dishonest nodes and the producer. It returns the error that had stopped them, if any.
func (p *Player) Close() error {
	p.stop()
	<-p.done
	p.director.Wait()
	if err := p.Producer.Close(); err != nil {
		return err
	}
	return p.err
}
