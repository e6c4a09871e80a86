// This program uses virtual time from main, without the testing framework.
package main

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/pcmtnet/pcmtnet/internal/net/vclock"
)

func sleepADay() {
	start := time.Now()
	time.Sleep(24 * time.Hour)
	fmt.Println("slept", time.Since(start))
}

func freeze() {
	var mu sync.Mutex
	mu.Lock()
	time.AfterFunc(time.Second, mu.Unlock)
	mu.Lock()
}

func main() {
	fmt.Println(vclock.Run(time.Minute, sleepADay))
	fmt.Println("panic", errors.Is(vclock.Run(time.Minute, func() { panic("oh") }), vclock.ErrPanic))
	fmt.Println("deadlock", errors.Is(vclock.Run(time.Minute, func() { select {} }), vclock.ErrDeadlock))
	fmt.Println("leak", errors.Is(vclock.Run(time.Minute, func() { go func() { select {} }() }), vclock.ErrLeak))
	fmt.Println("stuck", errors.Is(vclock.Run(50*time.Millisecond, freeze), vclock.ErrStuck))
	fmt.Println(vclock.Run(time.Minute, sleepADay))
}
