package roundtrips

import (
	"fmt"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// sevenRequests has the round trip of each in milliseconds. The first, one in the middle and the last are lost.
var sevenRequests = []int{0, 640, 854, 0, 676, 748, 0}

// wording is what one ping prints. HOST, NUMBER and TIME stand for its figures.
type wording struct{ heading, reply, failure, summary string }

func (w wording) lines(host string) []string {
	text := w.heading + "\n"
	for i, rtt := range sevenRequests {
		line := w.reply
		if rtt == 0 {
			line = w.failure
		}
		if line != "" {
			text += strings.NewReplacer("NUMBER", fmt.Sprint(i+1), "TIME", fmt.Sprint(rtt)).Replace(line) + "\n"
		}
	}
	return strings.Split(strings.ReplaceAll(text+"\n"+w.summary, "HOST", host), "\n")
}

func (w wording) text(host string) string { return strings.Join(w.lines(host), "\n") + "\n" }

var (
	windows = wording{"\nPinging HOST with 32 bytes of data:", "Reply from HOST: bytes=32 time=TIMEms TTL=55", "Request timed out.",
		"Ping statistics for HOST:\n    Packets: Sent = 7, Received = 4, Lost = 3 (42% loss),\n" +
			"Approximate round trip times in milli-seconds:\n    Minimum = 640ms, Maximum = 854ms, Average = 729ms"}
	linux = wording{"PING HOST (HOST) 56(84) bytes of data.", "64 bytes from HOST: icmp_seq=NUMBER ttl=55 time=TIME ms", "",
		"--- HOST ping statistics ---\n7 packets transmitted, 4 received, 42.8571% packet loss, time 6005ms\nrtt min/avg/max/mdev = 640.0/729.5/854.0/81.6 ms"}
)

func expectSeven(text string, runs int) {
	GinkgoHelper()
	all, err := readAll(text, Options{})
	Expect(err).NotTo(HaveOccurred())
	Expect(all).To(HaveLen(1))
	Expect(all[0].Traces).To(HaveLen(runs))
	for i, pair := range all[0].pairs() {
		Expect(pair[1]).To(Equal([]float64{640, 854, 676, 748}[i%4]))
	}
	Expect([]int{all[0].Samples, all[0].Lost}).To(Equal([]int{4 * runs, 3 * runs}))
	Expect(all[0].Notes).NotTo(ContainElement(ContainSubstring("own totals")))
}

func replies(stampEvery float64, numbers ...int) (text string) {
	for _, n := range numbers {
		if stampEvery > 0 {
			text += fmt.Sprintf("[%.6f] ", 1770000000+float64(n)*stampEvery)
		}
		text += fmt.Sprintf("64 bytes from 192.0.2.7: icmp_seq=%d ttl=55 time=70 ms\n", n%numberSpace)
	}
	return text
}

var _ = Describe("The output of ping", func() {
	DescribeTable("is read in any language and code page",
		func(w wording, codePage encoding.Encoding) {
			for _, host := range []string{"192.0.2.7", "2001:db8::10:20:30"} {
				for _, saved := range []encoding.Encoding{codePage, unicode.UTF8, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)} {
					text, err := saved.NewEncoder().String(strings.ReplaceAll(strings.Repeat(w.text(host), 2), "\n", "\r\n"))
					Expect(err).NotTo(HaveOccurred())
					expectSeven(text, 2)
				}
				if w.failure != "" {
					expectSeven(wording{w.heading, w.reply, w.failure, ""}.text(host), 1)
				}
			}
		},
		Entry("Windows", windows, charmap.CodePage437),
		Entry("Windows XP", wording{windows.heading + "\n", windows.reply, windows.failure, windows.summary + "\nControl-C\n^C\nC:\\>"}, charmap.CodePage437),
		Entry("Windows, with no route", wording{windows.heading, windows.reply, "PING: transmit failed. General failure.", windows.summary}, charmap.CodePage437),
		Entry("Windows, recording the route", wording{windows.heading, windows.reply + "\n    Route: 192.0.2.1 ->\n           gw [192.0.2.2] ->\n           192.0.2.9",
			windows.failure, windows.summary}, charmap.CodePage437),
		Entry("Windows, with the hops' times", wording{windows.heading, windows.reply + "\n    Timestamp: 192.0.2.1 : 5646 ->\n               192.0.2.9 : 5650",
			windows.failure, windows.summary}, charmap.CodePage437),
		Entry("Windows in French", wording{"Envoi d'une requête 'ping' sur gw [HOST] avec 32 octets de données\u00a0:", "Réponse de HOST\u00a0: octets=32 temps=TIME ms TTL=55",
			"Délai d'attente de la demande dépassé.", "Statistiques Ping pour HOST:\n    Paquets\u00a0: envoyés = 7, reçus = 4, perdus = 3 (perte 42%),\n" +
				"Durée approximative des boucles en millisecondes :\n    Minimum = 640ms, Maximum = 854ms, Moyenne = 729ms"}, charmap.CodePage850),
		Entry("Windows in Italian", wording{"Esecuzione di Ping HOST con 32 byte di dati:", "Risposta da HOST: byte=32 durata=TIMEms TTL=55", "Richiesta scaduta.",
			"Statistiche Ping per HOST:\n    Pacchetti: Trasmessi = 7, Ricevuti = 4,\n    Persi = 3 (42% persi),"}, charmap.CodePage850),
		Entry("Windows in Russian", wording{"Обмен пакетами с HOST по с 32 байтами данных:", "Ответ от HOST: число байт=32 время=TIMEмс TTL=55", "Превышен интервал ожидания для запроса.",
			"Статистика Ping для HOST:\n    Пакетов: отправлено = 7, получено = 4, потеряно = 3\n    (42% потерь)\n" +
				"Приблизительное время приема-передачи в мс:\n    Минимальное = 640мсек, Максимальное = 854 мсек, Среднее = 729 мсек"}, charmap.CodePage866),
		Entry("Windows in Japanese", wording{"HOST に ping を送信しています 32 バイトのデータ:", "HOST からの応答: バイト数 =32 時間 =TIMEms TTL=55", "要求がタイムアウトしました。",
			"HOST の ping 統計:\n    パケット数: 送信 = 7、受信 = 4、損失 = 3 (42% の損失)、\nラウンド トリップの概算時間 (ミリ秒):\n    最小 = 640ms、最大 = 854ms、平均 = 729ms"}, japanese.ShiftJIS),
		Entry("Windows in Korean", wording{"Ping HOST 32바이트 데이터 사용:", "HOST의 응답: 바이트=32 시간=TIMEms TTL=55", "요청 시간이 만료되었습니다.",
			"HOST에 대한 Ping 통계:\n    패킷: 보냄 = 7, 받음 = 4, 손실 = 3 (42% 손실),"}, korean.EUCKR),
		Entry("Windows in Chinese", wording{"正在 Ping HOST 具有 32 字节的数据:", "来自 HOST 的回复: 字节=32 时间=TIMEms TTL=55", "请求超时。",
			"HOST 的 Ping 统计信息:\n    数据包: 已发送 = 7，已接收 = 4，丢失 = 3 (42% 丢失)，"}, simplifiedchinese.GBK),
		Entry("Windows in traditional Chinese", wording{"Ping HOST (使用 32 位元組的資料):", "回覆自 HOST: 時間=TIMEms", "要求等候逾時。", "HOST 的 Ping 統計資料:"}, traditionalchinese.Big5),
		Entry("Windows, with its letters lost", wording{"????? HOST ?? 32 ??????:", "????? ?? HOST: ?????=TIME??", "???????? ????????.", ""}, charmap.CodePage437),
		Entry("PsPing", wording{windows.heading + "\n7 iterations (warmup 0) ping test:", "Reply from HOST: TIME.00ms", windows.failure, windows.summary}, unicode.UTF8),
		Entry("Linux", linux, unicode.UTF8),
		Entry("Linux, recording the route", wording{linux.heading, linux.reply + "\t(same route)\nRR: \tgw (192.0.2.1)\n\t192.0.2.2\n", "", linux.summary}, unicode.UTF8),
		Entry("Linux with -O", wording{linux.heading, linux.reply, "no answer yet for icmp_seq=NUMBER", linux.summary}, unicode.UTF8),
		Entry("Linux in Japanese", wording{linux.heading, "64 バイト応答 送信元 HOST: icmp_seq=NUMBER ttl=55 時間=TIMEミリ秒", "送信元 192.0.2.1 icmp_seq=NUMBER 到達できません",
			"送信パケット数 7, 受信パケット数 4, 42.8571% packet loss, time 6005ms"}, japanese.EUCJP),
		Entry("Linux in Chinese", wording{linux.heading, "64 字节，来自 HOST: icmp_seq=NUMBER ttl=55 时间=TIME 毫秒", "", "已发送 7 个包， 已接收 4 个包, 42.8571% 包丢失, 耗时 6005 毫秒"}, simplifiedchinese.GBK),
		Entry("Linux with every key translated", wording{linux.heading, "64 bajtů od HOST: pořadí=NUMBER TTL=55 čas=TIME,0\u00a0ms", "",
			"7 paketů odesláno, 4 přijato, 42,8571% ztráta paketů, čas 6005 ms"}, charmap.ISO8859_2),
	)

	DescribeTable("is read behind time stamps, across midnight",
		func(layout string) {
			for _, w := range []wording{windows, linux} {
				at, text := time.Date(2026, 3, 12, 23, 59, 50, 0, time.UTC), ""
				for _, line := range (wording{w.heading, w.reply, "", ""}).lines("192.0.2.7") {
					at = at.Add(3 * time.Second)
					text += at.Format(layout) + line + "\n"
				}
				s, err := read(text, Options{})
				Expect(err).NotTo(HaveOccurred())
				Expect(s.pairs()[3][0]).To(BeNumerically("~", 9000, 120))

				text = ""
				for _, line := range w.lines("2001:db8::7") {
					at = at.Add(time.Second)
					text += at.Format(layout) + line + "\n"
				}
				expectSeven(text, 1)
			}
		},
		EntryDescription("%q"),
		Entry(nil, "02/01/2006 15:04:05 - "), Entry(nil, "1/2/2006 3:04:05 PM - "), Entry(nil, "Mon 01/02/2006 15:04:05.00 "),
		Entry(nil, "02.01.2006 15:04:05,00 "), Entry(nil, time.UnixDate+": "), Entry(nil, "2006-01-02T15:04:05-07:00 "),
		Entry(nil, "[2006-01-02 15:04:05] "), Entry(nil, "15:04:05.000000 "), Entry(nil, "03:04:05\t"), Entry(nil, "2006年1月2日 15:04:05 "),
		Entry(nil, "Jan _2 15:04:05 gw ping[77]: "),
	)

	DescribeTable("counts what was lost",
		func(text string, runs, samples, lost int) {
			s, err := read(text, Options{})
			Expect(err).NotTo(HaveOccurred())
			Expect([]int{len(s.Traces), s.Samples, s.Lost}).To(Equal([]int{runs, samples, lost}))
		},
		Entry("in runs with no heading", replies(0, 1, 2, 4, 1, 2, 3, 2, 3), 3, 8, 2),
		Entry("in runs with stamps", replies(1, 1, 2, 4)+strings.ReplaceAll(replies(1, 1, 2), "[17700", "[17701"), 2, 5, 1),
		Entry("in a loop of fping -ae", "gw (640 ms)\ngw (854 ms)\ngw (0.07 ms)\n", 1, 3, 0),
		Entry("in an excerpt", replies(0, 500, 502), 1, 2, 1),
		Entry("after a long run", replies(0, 39999, 40000, 1, 2), 2, 4, 0),
		Entry("in a long outage", replies(0, 1, 2, 40001, 40002), 1, 4, 39998),
		Entry("in an outage across the wrap", replies(0, 60000, 70000), 1, 2, 9999),
		Entry("in an outage of several wraps", replies(0.2, 1, 2, 3, 4, 200000, 200001), 1, 6, 199995),
		Entry("in an outage of one wrap exactly", replies(1, 1, 2, 3, 65539), 1, 4, 65535),
		Entry("with a late answer across the wrap", replies(0, 65534, 65536)+"icmp_seq=65535 time=1100 ms\n", 1, 3, 0),
		Entry("where only timeouts count on", replies(0, 65535)+"Request timeout for icmp_seq 65536\n"+replies(0, 65537)+
			"Request timeout for icmp_seq 65538\n"+replies(0, 65539), 1, 3, 2),
		Entry("behind stamps with no seconds", "04/03/2026 10:00 - "+strings.Join(windows.lines("192.0.2.7"), "\n04/03/2026 10:00 - "), 1, 4, 3),
		Entry("between lines of a date or a time", strings.Repeat("Wed 03/04/2026\n10:00 AM\nReply from 192.0.2.7: time=5ms\n", 3), 1, 3, 0),
		Entry("in colour", replies(0, 1, 2)+"\x1b[1;31m3 packets transmitted, 2 received, 33% packet loss\x1b[0m\n", 1, 2, 1),
		Entry("in a loop of single requests", strings.Repeat(linux.heading+"\n"+replies(0, 1)+"1 packets transmitted, 1 received, 0% packet loss\n", 3)+
			linux.heading+"\n1 packets transmitted, 0 received, 100% packet loss\n", 1, 3, 1),
		Entry("in lines that were filtered", "Request timed out.\nReply from 192.0.2.7: time=5ms\nRequest timed out.\nReply from 192.0.2.7: time=5ms\n\nThanks\n", 1, 2, 2),
		Entry("in text with a line free after each", strings.ReplaceAll(windows.text("192.0.2.7"), "\n", "\n\n"), 1, 4, 3),
		Entry("past a Ctrl-Break", windows.text("192.0.2.7")+"Control-Break\nRequest timed out.\nReply from 192.0.2.7: time=5ms\n", 1, 5, 4),
	)

	DescribeTable("says where the file's own totals differ",
		func(text, note string, lost int) {
			s, err := read(text, Options{})
			Expect(err).NotTo(HaveOccurred())
			Expect(s.Notes).To(ContainElement(ContainSubstring(note)))
			Expect(s.Lost).To(Equal(lost))
		},
		Entry("for the tail of a run", replies(0, 998, 1000)+"1000 packets transmitted, 990 received, 1% packet loss\n", "Line 3 gives the file's own totals as 1000 sent and 990 received, but its lines show 3 sent and 2", 1),
		Entry("for errors that Windows counts as received", wording{windows.heading, windows.reply, "Reply from 192.0.2.1: Destination host unreachable.",
			"Ping statistics for HOST:\n    Packets: Sent = 7, Received = 7, Lost = 0 (0% loss),"}.text("192.0.2.7"), "7 sent and 7 received, but its lines show 7 sent and 4", 3),
		Entry("for fping", "gw : [0], 64 bytes, 5.00 ms (5.00 avg, 0% loss)\ngw : xmt/rcv/%loss = 9/8/11%\n", "9 sent and 8 received", 0),
		Entry("for a table", "n,rtt\n1,2\n2,4\nMean,3.5\n", `Line 4 gives "Mean" as 3.5, but the rows that were read give 3.`, 0),
	)

	It("keeps targets apart", func() {
		var text string
		for n := range 6 {
			text += fmt.Sprintf("[1770000000.%d5000] gw.example : [%d], 64 bytes, 5.00 ms (5.00 avg, 0%% loss)\n", n, n)
			text += fmt.Sprintf("[1770000000.%d6000] 192.0.2.7  : [%d], 64 bytes, 700 ms (700 avg, 0%% loss)\n", n, n)
			text += fmt.Sprintf("[1770000000.%d7000] 192.0.2.8  : [%d], timed out (NaN avg, 100%% loss)\n", n, n)
		}
		all, err := readAll(text+"192.0.2.7  : [6], timed out (700 avg, 14% loss)\n\ngw.example : 5.00 5.00 5.00 5.00 5.00 5.00\n", Options{})
		Expect(err).NotTo(HaveOccurred())
		Expect(all).To(HaveExactElements(
			And(HaveField("Name", "file, to gw.example"), HaveField("Samples", 6), HaveField("Lost", 0), HaveField("Notes", ConsistOf(ContainSubstring("3 targets")))),
			And(HaveField("Name", "file, to 192.0.2.7"), HaveField("Samples", 6), HaveField("Lost", 1))))
	})

	It("is read from fping's list of times", func() {
		expectSeven("192.0.2.7 : - 640 854 - 676.0 748 -\n\n       1 targets\n 0.018 ms (min round trip time)\n", 1)
	})
})
