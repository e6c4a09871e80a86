// Package strictyaml reads YAML into tagged structs and refuses whatever it would
// have to guess at. The same tags drive the reader, --set, the writer, the JSON
// Schema and the reference of keys.
//
// A key is the snake_case of its field's name, and an embedded struct's keys are
// its parent's. The field's type decides how a value is read, so `no` stays a
// word and 010 never becomes 8. The tags:
//
//	doc       one sentence for editors and the reference
//	key       another name for the key
//	default   the value when neither the key nor one that excludes it is written
//	unit      count, size, fraction or bandwidth; for strings, text or path
//	min, max  inclusive limits, written in the unit; above and below are exclusive
//	enum      the allowed words
//	preset    words that stand for a whole list; see [Preset]
//	zero      a word that stands for 0
//	excludes  keys that cannot stand beside this one; --set replaces them
//	only      the key exists only in sections with one of these names
//	is        flags, from the list below
//
//	required  the key must be written
//	oneof     a struct takes exactly one of the keys with this flag; one that
//	          holds a section may be written as a bare word, or with no value
//	bare      the key's name alone stands for the struct, with this bool true
//	single    a single value stands for the struct and sets each such field;
//	          these fields take the unit and limits of the struct's own key
//	word      a choice that has no keys of its own is written back as a bare word
//	nonempty  the list has at least one item
//	unique    no number is in the list twice
//	first     a count N stands for the list 0 to N-1
//
// A map takes names of the user's choosing as its keys, and its values share its tags.
//
// Rules that span keys go into a Check method; see [Checker]. For keys that are
// known only at run time, see [Open]. For a list that comes from a file, see [Sourced].
//
// Parsing is left to go.yaml.in/yaml, whose memory stays in proportion to the file, so that MaxBytes
// bounds it.
package strictyaml
