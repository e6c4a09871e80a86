package dashboard

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/text/command"
)

const maxAttackBytes = 1 << 20

// attackState is the answer of /api/attack.
type attackState struct {
	Switchable bool `json:"switchable"`
	// Switched is false while the script plays.
	Switched     bool            `json:"switched"`
	Attacks      json.RawMessage `json:"attacks"`
	Descriptions []string        `json:"descriptions"`
}

func (s *server) attackState() attackState {
	state := attackState{Attacks: marshalAttacks(nil), Descriptions: []string{}}
	if s.Control == nil {
		return state
	}
	attacks, switched := s.Control.Switched()
	state.Switchable, state.Switched, state.Attacks = !s.ended(), switched, marshalAttacks(attacks)
	for _, a := range attacks {
		state.Descriptions = append(state.Descriptions, a.String())
	}
	return state
}

func (s *server) ended() bool { return s.Ended != nil && s.Ended() }

func (s *server) getAttack(w http.ResponseWriter, _ *http.Request) { writeJSON(w, s.attackState()) }

// switching answers with the new state, or with the error of change.
func (s *server) switching(change func(*http.Request) error) http.Handler {
	return http.MaxBytesHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var err error
		switch {
		case s.Control == nil:
			err = errors.New("this observer has no link to the producer, so it cannot switch the attack")
		case s.ended():
			err = errors.New("the script has ended; run it with --loop to keep it going")
		default:
			err = change(r)
		}
		_, tooLarge := errors.AsType[*http.MaxBytesError](err)
		switch {
		case err == nil:
			s.getAttack(w, r)
		case tooLarge:
			http.Error(w, fmt.Sprintf("a list of attacks may have at most %d bytes", maxAttackBytes), http.StatusRequestEntityTooLarge)
		case command.IsBadInput(err):
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	}), maxAttackBytes)
}

func (s *server) putAttack(r *http.Request) error {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return command.BadInput(err)
	}
	if len(bytes.TrimSpace(body)) == 0 {
		return command.BadInput(errors.New("attacks: nothing was sent; send a list such as [{withhold: {layer: base}}], or [] for honest blocks"))
	}
	attacks, err := scenario.ParseAttacks(s.Registry, body)
	if err != nil {
		return command.BadInput(err)
	}
	return s.Control.Switch(r.Context(), attacks)
}

func (s *server) deleteAttack(r *http.Request) error { return s.Control.Unswitch(r.Context()) }
