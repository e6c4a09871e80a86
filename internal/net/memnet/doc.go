// Package memnet is a network in memory: ordered byte streams and lines of packets,
// with latency, jitter, loss and shared bandwidth, and a libp2p transport over the
// streams. It runs on the real clock and in virtual time alike, and opens no port.
// Its [Model] is the links alone, for a simulation that brings its own clock.
//
// Every host hangs on its own access link. Bytes first take their turn on the
// sender's uplink and the receiver's downlink, then travel for the larger of
// the two latencies plus jitter. With regions, they travel for the time between
// the two regions, plus both latencies and jitter.
//
// A connection holds its bytes in a send buffer of 4 MiB until they are acknowledged, as Linux does
// by default. So it moves at most 4 MiB in a round trip.
//
// Loss and slow start act as they do on Linux's TCP with CUBIC: bytes wait for
// a congestion window before they take their turn, and a lost packet holds up
// all behind it until it has been sent again. Every byte still arrives, in
// order. A connection with neither has no window, and pays nothing for it.
//
// A connection sends packets of up to 1,448 bytes. Its congestion window is the number of packets that
// it may have sent without an acknowledgement, so it moves at most one window per round trip, however
// fast the link is.
//
//	Event                                               What happens
//	A connection opens                                  With slow start, the window is 10 packets and
//	                                                    doubles every round trip while it is in use.
//	                                                    With loss alone, it begins at about the size
//	                                                    that a long transfer settles at: 12 packets at
//	                                                    1% loss, and more on long paths.
//	A packet is lost, and a later one arrives           The sender learns of it after a round trip and
//	                                                    sends it again. All bytes behind it wait, those
//	                                                    of other streams on the connection too. The
//	                                                    window shrinks to 70%, and grows back as in
//	                                                    CUBIC, Linux's default algorithm.
//	A message of one packet is lost, or the last        Nothing reveals the loss, so the sender waits
//	packet of a longer one                              for a timeout: a round trip plus 200 ms. If the
//	                                                    last several packets are all lost, it waits two
//	                                                    round trips where that is shorter.
//	The packet is lost again, with nothing behind it    The sender waits for another timeout, and starts
//	                                                    over with a window of one packet. Each further
//	                                                    wait is twice as long, up to two minutes.
//	A connection pauses for longer than a timeout       With slow start, the window halves for each
//	                                                    timeout that has passed, down to 10 packets.
//	                                                    With loss alone, it returns to the size it began
//	                                                    with.
//	A dial or its answer is lost                        The dial is repeated after a second. After five
//	                                                    such waits, they double.
//	A connection closes                                 Bytes that have left still arrive. Those that
//	                                                    wait for the window or for bandwidth are
//	                                                    dropped, as on libp2p's sockets.
//
// Four times the loss about halves a connection's throughput. At 1% loss and a round trip of 100 ms,
// one connection moves about 140 KB a second. A packet that is sent again takes bandwidth again. Which
// packets are lost follows from the run's seed.
//
// Acknowledgements take no bandwidth, and are never lost or held back. Timeouts use the link's latency
// and mean jitter, so none comes too early. There is no pacing, no early end of slow start and no
// receive window. docs/networks.md has the limits that users meet.
package memnet
