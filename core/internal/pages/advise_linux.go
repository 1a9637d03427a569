package pages

import "syscall"

// advise gives a hint, whose failure costs only time. Go aligns a large slice to a page.
func advise(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
