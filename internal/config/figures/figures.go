// Package figures has the tables of a report's counts, times and overhead. A figure is declared
// once, by the tags of its field in package report, and every view walks these tables.
// Count, Time and Overhead list the tags that they add to these:
//
//	json     its name, from which its key, column, metric and heading follow
//	doc      one sentence for the schema, the reference and the metric's help
//	unit     bytes, share or multiple, unless it is a plain number
//	heading  another heading in tables for people
//	since    the release that added it; such columns go after the older ones
//	plot     the file of a sweep's plot of a time or an overhead, if it has one
//	title    its name in that plot's title
//	is       flags, between commas
package figures

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Unit is what a figure measures.
type Unit string

// The units. A count of Bytes is a mean, and a Share runs from 0 to 1.
const (
	Bytes    Unit = "bytes"
	Share    Unit = "share"
	Multiple Unit = "multiple"
)

// Figure is what the rows of all tables have.
type Figure struct {
	Name, Doc       string
	Column, Heading string
	Plot, Title     string
	Unit            Unit
	Since           int

	field int
	tag   reflect.StructTag
}

// declared lists the fields of a struct.
func declared(part reflect.Type) (all []Figure) {
	for field := range part.Fields() {
		tag := field.Tag
		name, _, _ := strings.Cut(tag.Get("json"), ",")
		since, _ := strconv.Atoi(tag.Get("since"))
		all = append(all, Figure{
			Name: name, Doc: tag.Get("doc"), Unit: Unit(tag.Get("unit")), Since: since, Plot: tag.Get("plot"), Title: tag.Get("title"),
			Column:  strings.ReplaceAll(name, "-", "_"),
			Heading: cmp.Or(tag.Get("heading"), strings.ReplaceAll(strings.TrimSuffix(name, "_bytes"), "_", " ")),
			field:   field.Index[0], tag: tag,
		})
	}
	return all
}

func (f Figure) is(flag string) bool {
	return slices.Contains(strings.Split(f.tag.Get("is"), ","), flag)
}

func only[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(row T) bool { return !keep(row) })
}
