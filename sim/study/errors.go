package study

import "fmt"

// InputError reports a request that cannot be right, such as an unknown
// policy. Any other error from a study means that the work could not be finished.
type InputError struct {
	// Message names the bad value, the cause and the remedy.
	Message string
}

func (e *InputError) Error() string { return e.Message }

func inputErrorf(format string, args ...any) error {
	return &InputError{fmt.Sprintf(format, args...)}
}
