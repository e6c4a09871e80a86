package wire

import (
	"encoding/binary"
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/pcmtnet/pcmtnet/scheme"
)

// Slack covers a message's tags, lengths and block id.
const Slack = 64

// Pack turns symbol numbers into their wire form.
func Pack(symbols []int) []uint32 {
	numbers := make([]uint32, len(symbols))
	for i, symbol := range symbols {
		numbers[i] = uint32(symbol)
	}
	return numbers
}

// Unpack checks that a peer's numbers ascend strictly and stay below limit.
func Unpack(numbers []uint32, limit int) ([]int, error) {
	symbols := make([]int, len(numbers))
	for i, number := range numbers {
		if uint64(number) >= uint64(limit) || i > 0 && number <= numbers[i-1] {
			return nil, fmt.Errorf("%w: symbol %d is out of range or out of order", ErrInvalid, number)
		}
		symbols[i] = int(number)
	}
	return symbols, nil
}

// Subset checks that a peer's numbers are some of the ascending symbols asked for.
func Subset(numbers []uint32, asked []int) ([]int, error) {
	symbols := make([]int, 0, min(len(numbers), len(asked)))
	for _, symbol := range asked {
		if len(symbols) < len(numbers) && uint64(numbers[len(symbols)]) == uint64(symbol) {
			symbols = append(symbols, symbol)
		}
	}
	if len(symbols) < len(numbers) {
		return nil, fmt.Errorf("%w: symbol %d was not asked for", ErrInvalid, numbers[len(symbols)])
	}
	return symbols, nil
}

// SymbolsLimit bounds a Symbols message of count numbers.
func SymbolsLimit(count int) int { return Slack + count*binary.MaxVarintLen32 }

// BatchLimit bounds a Batch message of count symbols.
func BatchLimit(s scheme.Scheme, count int) int {
	return SymbolsLimit(count) + count*s.MaxSampleSize()
}

// SampleReplySize is the exact length of the framed reply that serves these symbols.
func SampleReplySize(s scheme.Scheme, symbols []int) int {
	if len(symbols) == 0 {
		return protowire.SizeBytes(0)
	}
	return ReplySize(symbols, s.BatchSize(symbols))
}

// ReplySize is the same for some symbols whose batch has a known size.
func ReplySize(symbols []int, batchSize int) int {
	numbers := 0
	for _, symbol := range symbols {
		numbers += protowire.SizeVarint(uint64(symbol))
	}
	const tags = 2
	return protowire.SizeBytes(tags + protowire.SizeBytes(numbers) + protowire.SizeBytes(batchSize))
}

// PartSymbols is the most that a full node is served at a time, so that no reply is another copy of a large block.
func PartSymbols(s scheme.Scheme) int {
	const minPartBytes, maxParts = 8 << 20, 8
	return max(1, minPartBytes/s.MaxSampleSize(), scheme.Symbols(s)/maxParts+1)
}
