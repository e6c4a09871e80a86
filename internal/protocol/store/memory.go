package store

import (
	"bytes"
	"maps"
	"slices"
	"sync"
)

// Memory behaves like [Disk], but lasts only as long as the process.
type Memory struct {
	mu     sync.Mutex
	tables map[string]map[uint64][]byte
}

// NewMemory returns an empty store.
func NewMemory() *Memory { return &Memory{tables: map[string]map[uint64][]byte{}} }

// Put is like [Disk.Put].
func (m *Memory) Put(table string, slot uint64, value []byte) error {
	if err := checkName("table", table); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.tables[table] == nil {
		m.tables[table] = map[uint64][]byte{}
	}
	m.tables[table][slot] = append([]byte{}, value...)
	return nil
}

// Get is like [Disk.Get].
func (m *Memory) Get(table string, slot uint64) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return bytes.Clone(m.tables[table][slot]), checkName("table", table)
}

// Each is like [Disk.Each].
func (m *Memory) Each(table string, visit func(slot uint64, value []byte) error) error {
	if err := checkName("table", table); err != nil {
		return err
	}
	m.mu.Lock()
	slots := slices.Sorted(maps.Keys(m.tables[table]))
	m.mu.Unlock()
	return visitSlots(table, slots, m.Get, visit)
}

// Prune is like [Disk.Prune].
func (m *Memory) Prune(before uint64) error { return m.PruneExcept(before, nil) }

// PruneExcept is like [Disk.PruneExcept].
func (m *Memory) PruneExcept(before uint64, kept []uint64) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, table := range m.tables {
		maps.DeleteFunc(table, func(slot uint64, _ []byte) bool { return slot != 0 && slot < before && !slices.Contains(kept, slot) })
	}
	return nil
}
