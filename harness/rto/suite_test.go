package rto_test

import (
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

func TestRTO(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "rto")
}
