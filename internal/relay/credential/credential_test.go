package credential

import (
	"fmt"
	"testing"
)

func TestPassword(t *testing.T) {
	// RFC 2202, HMAC-SHA-1 test case 2, in base64.
	if got, want := Password("Jefe", "what do ya want for nothing?"), "7/zfauXrL6LSdBbV8YTfnCWafHk="; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("1800000000:00ff")
	f.Add("+1:a")
	f.Fuzz(func(t *testing.T, username string) {
		if user, expires, ok := Parse(username); ok && fmt.Sprint(expires.Unix(), ":", user) != username {
			t.Fatalf("%q parsed as %q until %v", username, user, expires)
		}
	})
}
