//go:build !linux

package db

import "syscall"

// limitSilence has only keep-alives to go by here.
var limitSilence func(string, string, syscall.RawConn) error
