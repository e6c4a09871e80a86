package store

import (
	"errors"
	"fmt"
)

// Why a store is refused. Errors wrap these.
var (
	ErrDamaged = errors.New("is damaged")
	ErrLocked  = errors.New("is in use")
	ErrForeign = errors.New("is not this node's")
	ErrNewer   = errors.New("was written by a newer release")
)

const maxNameLength = 64

func checkName(what, name string) error {
	if name == "" || len(name) > maxNameLength {
		return fmt.Errorf("store: %s %.80q must have 1 to %d bytes", what, name, maxNameLength)
	}
	return nil
}

// visitSlots reads one value at a time and holds no lock while it visits, so that
// visit may call the store. It ignores a slot that was pruned meanwhile.
func visitSlots(table string, slots []uint64, get func(string, uint64) ([]byte, error), visit func(uint64, []byte) error) error {
	for _, slot := range slots {
		value, err := get(table, slot)
		if err == nil && value != nil {
			err = visit(slot, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
