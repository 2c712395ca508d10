//go:build !unix || aix || solaris

package store

import "os"

// heldByAnother cannot tell on this system. Two runs that share a checkpoint
// are of one sweep, so they write the same bytes at the same places.
func heldByAnother(*os.File) bool { return false }
