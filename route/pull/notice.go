package pull

import (
	"errors"
	"fmt"
	"math/bits"
)

const noticeKind = "bitmaps"

// notice is news for one peer. Notices may be lost or overtake each other, which costs a wait or a copy at most.
type notice struct {
	// held are groups that the sender has. That offers them, and ends its requests for them.
	held []int
	// asked are groups that it wants from this peer, and withdrawn those that it has since asked of another.
	asked, withdrawn []int
	// query asks the peer to repeat its offers.
	query bool
}

const (
	bitmaps = 3
	// A notice begins with a byte of flags. The low ones say which of its bitmaps follow.
	queryFlag = 1 << bitmaps
)

func (n *notice) lists() [bitmaps]*[]int { return [bitmaps]*[]int{&n.held, &n.asked, &n.withdrawn} }

func bitmapBytes(groups int) int { return (groups + 7) / 8 }

func longestNotice(groups int) int { return 1 + bitmaps*bitmapBytes(groups) }

// mostNotices has room to ask for each group, withdraw, ask again and say that it came, and for each query and what follows it.
func mostNotices(groups int) int { return 4*groups + 2*mostQueries }

func (n *notice) empty() bool { return len(n.held)+len(n.asked)+len(n.withdrawn) == 0 && !n.query }

func (n *notice) encode(groups int) []byte {
	data := make([]byte, 1, longestNotice(groups))
	if n.query {
		data[0] |= queryFlag
	}
	for i, list := range n.lists() {
		if len(*list) > 0 {
			data[0] |= 1 << i
			data = appendBitmap(data, *list, groups)
		}
	}
	return data
}

// appendBitmap gives group g the bit g mod 8 of byte g / 8.
func appendBitmap(data []byte, members []int, groups int) []byte {
	start := len(data)
	data = append(data, make([]byte, bitmapBytes(groups))...)
	for _, group := range members {
		data[start+group/8] |= 1 << (group % 8)
	}
	return data
}

// decodeNotice takes just what encode writes for a notice that is not empty.
func decodeNotice(data []byte, groups int) (n notice, err error) {
	if len(data) == 0 || data[0] == 0 || data[0] >= 2*queryFlag {
		return notice{}, errors.New("a notice without known flags")
	}
	flags, rest := data[0], data[1:]
	n.query = flags&queryFlag != 0
	for i, list := range n.lists() {
		if flags&(1<<i) == 0 {
			continue
		}
		if *list, rest, err = cutBitmap(rest, groups); err != nil {
			return notice{}, err
		}
	}
	if len(rest) > 0 {
		return notice{}, fmt.Errorf("a notice with %d bytes too many", len(rest))
	}
	return n, nil
}

func cutBitmap(data []byte, groups int) (members []int, rest []byte, err error) {
	size := bitmapBytes(groups)
	if len(data) < size {
		return nil, nil, fmt.Errorf("a bitmap of %d bytes for %d groups", len(data), groups)
	}
	for at, left := range data[:size] {
		for ; left != 0; left &= left - 1 {
			members = append(members, 8*at+bits.TrailingZeros8(left))
		}
	}
	if len(members) == 0 || members[len(members)-1] >= groups {
		return nil, nil, errors.New("a bitmap that is empty, or names a group that does not exist")
	}
	return members, data[size:], nil
}
