//go:build unix && !aix && !solaris

package store

import (
	"os"
	"syscall"
)

// heldByAnother locks the file until it is closed or the program dies, and
// reports whether another has locked it. Some clusters' file systems have no
// locks, which is no reason to refuse the work.
func heldByAnother(file *os.File) bool {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == syscall.EWOULDBLOCK
}
