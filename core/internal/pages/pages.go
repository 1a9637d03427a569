// Package pages allocates large slices on huge pages where it can. On a virtual
// machine, the faults of small pages can cost more than sorting what they hold.
package pages

import "unsafe"

const hugePage = 2 << 20

// Make is make([]T, size), for a T without pointers.
func Make[T any](size int) []T {
	items := make([]T, size)
	if size > 0 {
		if bytes := size * int(unsafe.Sizeof(items[0])); bytes >= hugePage {
			advise(unsafe.Slice((*byte)(unsafe.Pointer(&items[0])), bytes))
		}
	}
	return items
}
