package scenario

import "time"

// Compute is the virtual time that nodes are charged for their work.
type Compute struct {
	Measured bool          `is:"bare" excludes:"build,decode,rebuild,verify,verify_cell,rebuild_blob" doc:"Time build, decode, rebuild and verify on this machine, before the run."`
	Build    time.Duration `max:"1h" doc:"For the producer to encode a block and commit to it."`
	Decode   time.Duration `max:"1h" doc:"For a full node to decode a block."`
	Rebuild  time.Duration `max:"1h" doc:"In place of decode, for a block that lacks base symbols. By default, the same."`
	Verify   time.Duration `max:"1m" doc:"For any node to verify one symbol."`

	VerifyCell  time.Duration `max:"1s" doc:"With peerdas: added to verify for each cell that a message has of a column, so that it follows the number of blobs."`
	RebuildBlob time.Duration `max:"10s" doc:"With peerdas: added to rebuild for each blob."`
}
