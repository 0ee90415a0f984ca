// Package credential makes short-lived TURN credentials from a shared secret, in the form that
// coturn checks under use-auth-secret. It stands apart from the relay so that the Worker can issue
// credentials without linking pion.
package credential

import (
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Issue returns credentials for a caller in network. The user that they name is a keyed hash of
// network, so that asking again does not escape a TURN server's quota per user.
func Issue(secret, network string, expires time.Time) (username, password string) {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(network))
	username = fmt.Sprintf("%d:%x", expires.Unix(), mac.Sum(nil)[:8])
	return username, Password(secret, username)
}

// Password returns the password that goes with username.
func Password(secret, username string) string {
	mac := hmac.New(sha1.New, []byte(secret))
	mac.Write([]byte(username))
	return base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

// Parse splits a username. It does not show that the username was ever issued.
func Parse(username string) (user string, expires time.Time, ok bool) {
	stamp, user, _ := strings.Cut(username, ":")
	seconds, err := strconv.ParseInt(stamp, 10, 64)
	return user, time.Unix(seconds, 0), err == nil && user != "" && stamp == strconv.FormatInt(seconds, 10)
}
