package report

// Cohort is the part of some Figures that the nodes of one region or class make up.
type Cohort struct {
	Name  string `json:"name"`
	Light Light  `json:"light"`
	Full  Full   `json:"full"`
	Times Times  `json:"times"`
}

// Overhead is what moving the blocks cost, over the whole run. Withholding changes it, so compare routes on honest blocks.
type Overhead struct {
	// ProducerUpload is all that the producer sent, as a multiple of its blocks' payloads. It is nil while those are empty.
	ProducerUpload *float64 `json:"producer_upload" is:"phrased" unit:"multiple" heading:"upload / payload" metric:"producer_upload_ratio" plot:"upload" title:"The producer's upload" doc:"All that the producer sent, over its blocks' payloads."`
	// Duplicates counts the gossiped messages and the groups that reached a node which had got them already.
	Duplicates     int64 `json:"duplicates" is:"phrased" metric:"-"`
	DuplicateBytes int64 `json:"duplicate_bytes" is:"phrased" unit:"bytes" heading:"their bytes" metric:"-"`
	// DuplicateShare is those bytes over all that nodes received.
	DuplicateShare float64 `json:"duplicate_share" is:"phrased" unit:"share" heading:"of all received" metric:"duplicate_ratio" plot:"duplicates" title:"Duplicates" axis:"duplicates among bytes received" doc:"Bytes of duplicates over all bytes received."`
	// LightReceived is all that a light node received, as a share of the payloads. It is the mean of those that were there from the start.
	LightReceived *float64 `json:"light_received,omitempty" since:"7" unit:"share" heading:"light node's bytes / payload" metric:"light_received_ratio" plot:"light-share" title:"What a light node receives" axis:"bytes received, as a share of the payload" doc:"All that a light node received, over the blocks' payloads."`
}

// Custody describes the groups of symbols that light nodes keep.
type Custody struct {
	Groups  int `json:"groups"`
	PerNode int `json:"per_node"`
	Copies  int `json:"copies"`
	// Headers says that each gossiped group carried its block's header.
	Headers bool `json:"headers,omitempty"`
}

// Keepers is the light nodes that keep so many Groups, and the Samples that each takes of a block.
type Keepers struct {
	Groups  int `json:"groups"`
	Samples int `json:"samples"`
	// Nodes counts them, with those that join later. It is 0 in a testnet, which has the nodes that are started.
	Nodes int `json:"nodes,omitempty"`
}

// Compute is the virtual time that nodes were charged: to build a block, to decode one, and to verify one symbol.
type Compute struct {
	Build  float64 `json:"build_seconds"`
	Decode float64 `json:"decode_seconds"`
	Verify float64 `json:"verify_seconds"`
	// Rebuild, unless it is 0, stood in for Decode where a block lacked base symbols.
	Rebuild float64 `json:"rebuild_seconds,omitempty"`
}
