package roundtrips

import (
	"fmt"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

const rrdFetch = `          uptime      loss     median      ping1

1769999700: -nan -nan -nan -nan
1770000000: -nan 0.0000000000e+00 6.4000000000e-01 5.0000000000e-01
1770000300: -nan 2.0000000000e+01 -nan -nan
1770000600: -nan 1.0000000000e+00 8.5400000000e-01 6.0000000000e-01
1770000900: -nan -nan -nan -nan
`

var _ = Describe("Another tool's table", func() {
	DescribeTable("is read",
		func(text string, o Options, secondLeft float64) {
			s, err := read(text, o)
			Expect(err).NotTo(HaveOccurred())
			Expect(s.pairs()).To(Equal(pairs{{0, 640}, {secondLeft, 854}}))
			Expect(s.Lost).To(Equal(1))
		},
		Entry("from PowerShell 7", `"Ping","Source","Destination","Latency","Status","BufferSize"
"1","PC","gw","640","Success","32"
"2","PC","gw","12","TtlExpired","32"
"3","PC","gw","854","Success","32"`, Options{}, 640.0),
		Entry("from Windows PowerShell", `#TYPE System.Management.ManagementObject#root\cimv2\Win32_PingStatus
"Address";"BufferSize";"ResponseTime";"ResponseTimeToLive";"StatusCode";"Timeout";"TimeToLive"
"gw";"32";"640";"55";"0";"4000";"80"
"gw";"32";"0";;"11010";"4000";"80"
"gw";"32";"854";"55";"0";"4000";"80"`, Options{}, 640.0),
		Entry("from PowerShell's screen", `
   Destination: gw

Ping Source           Address                   Latency BufferSize Status
                                                   (ms)        (B)
---- ------           -------                   ------- ---------- ------
   1 PC               192.0.2.7                     640         32 Success
   2 PC                                               0          * TimedOut
   3 PC               192.0.2.7                     854         32 Success
`, Options{}, 640.0),
		Entry("with a timeout's length for its round trip", "rtt_ms,result\n640,ok\n4000,timeout\n854,slow\n", Options{}, 640.0),
		Entry("from SmokePing's database", rrdFetch, Options{}, 600000.0),
		Entry("from rrdtool, by heading", rrdFetch, Options{Column: "median"}, 600000.0),
		Entry("from rrdtool, with decimal commas", strings.ReplaceAll(rrdFetch, ".", ","), Options{Column: "4"}, 600000.0),
		Entry("with a space in its times", "time rtt (ms) size\n2026-03-04 10:00:00 640 64\n2026-03-04 10:00:01 - 64\n2026-03-04 10:00:02 854 64\n", Options{}, 2000.0),
		Entry("from rrdtool, by way of a web page", strings.ReplaceAll(rrdFetch, " ", "\u00a0"), Options{}, 600000.0),
		Entry("with a row of units for another column", "sent,rtt (ms)\ns,\n0,640\n1,\n2,854\n", Options{}, 2000.0),
		Entry("in Markdown", "| n | rtt (ms) |\n|---|---:|\n| 1 | 640 |\n| 2 | lost |\n| 3 | 854 |\n", Options{}, 640.0),
	)

	DescribeTable("is refused with the cause",
		func(text, cause string) {
			Expect(read(text, Options{})).Error().To(MatchError(ContainSubstring(cause)))
		},
		EntryDescription("%[2]s"),
		Entry(nil, "loss rtt\n7 0 0.5\n9 0 0.6\n", "more columns than the heading"),
		Entry(nil, "n,rtt\n1,5 ms\n2,<1 ms\n3,<1 ms\n", `"<1 ms" is not a number`),
		Entry(nil, linux.heading+"\n"+strings.Repeat("é", longestRow), "line 2 is longer than the limit"),
		Entry(nil, wording{heading: linux.heading, summary: linux.summary}.text("192.0.2.7"), "only totals"),
		Entry(nil, strings.Repeat("gw : xmt/rcv/%loss = 5/5/0%, min/avg/max = 700/790/890\n", 3), "only totals, and"),
		Entry(nil, strings.Repeat("sent=20 received=17 packet-loss=15% min-rtt=700ms avg-rtt=790ms max-rtt=890ms\n", 9), "no numbers found"),
		Entry(nil, "<xport>\n<v>0.5</v>\n", "XML or JSON"),
		Entry(nil, "rtt\n"+strings.Repeat("1,", longestRow), "line 2 is longer than the limit of 1 MiB"),
	)

	It("gives the valid samples of each sender and connection in a samples.csv", func() {
		text := "connection,sender,input,frame,time_s,event,tpdu,number,sent_frame,rtt_s,valid,since_copy_s,t1_s,recommended_t1_s\n" +
			"1,ground,1,2,1.000000,rtt,CR,0,1,1.000000,yes,,,3.250000\n" +
			"1,A00001,1,3,2.000000,timeout,DT,3,10,,,30.000000,30.000000,6.144042\n" +
			"1,A00001,1,4,3.000000,rtt,DT,3,10,32.000000,no,,,12.288085\n"
		for i := range 6 {
			text += fmt.Sprintf("%d,A00001,1,5,%d.000000,rtt,DT,4,13,%d.000000,yes,,,6.383850\n", 1+i%2, 10+10*i, 1+i)
		}
		all, err := readAll(text, Options{})
		Expect(err).NotTo(HaveOccurred())
		Expect(all).To(HaveExactElements(And(HaveField("Name", "file, sent by A00001"), HaveField("Lost", 1))))
		Expect(all[0].pairs()).To(Equal(pairs{{0, 1000}, {18000, 3000}, {36000, 5000}, {0, 2000}, {18000, 4000}, {36000, 6000}}))
	})
})
