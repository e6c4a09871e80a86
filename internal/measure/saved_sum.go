package measure

import "time"

type savedSum struct {
	Blocks    int                       `json:"blocks"`
	Light     Light                     `json:"light"`
	Full      Full                      `json:"full"`
	Bytes     int64                     `json:"bytes"`
	Downloads int64                     `json:"downloads"`
	Digests   []string                  `json:"digests"`
	Forecast  savedForecast             `json:"forecast"`
	Scatter   Scatter                   `json:"scatter"`
	Recovery  savedRecovery             `json:"recovery"`
	Oracle    savedOracle               `json:"oracle"`
	Timings   map[string]savedHistogram `json:"timings"`
	Lagging   int                       `json:"lagging"`
}

type savedForecast struct {
	Unknown    bool    `json:"unknown"`
	Certain    float64 `json:"certain"`
	Surprises  int64   `json:"surprises"`
	Trials     int64   `json:"trials"`
	Rejections int64   `json:"rejections"`
	Expected   float64 `json:"expected"`
	Why        string  `json:"why,omitempty"`
	Deviations int64   `json:"deviations,omitempty"`
	Excused    int64   `json:"excused,omitempty"`
}

type savedRecovery struct {
	Blocks     int    `json:"blocks"`
	Recovered  int    `json:"recovered"`
	MostFooled int64  `json:"most_fooled"`
	Needed     Spread `json:"needed"`
	Disclosing bool   `json:"disclosing,omitempty"`
	NoBound    string `json:"no_bound,omitempty"`
}

type savedOracle struct {
	Oracle     Oracle `json:"totals"`
	Blocks     int64  `json:"blocks"`
	Dispersals int64  `json:"dispersals"`
}

// savedHistogram makes bucketGrowth a part of the format.
type savedHistogram struct {
	Buckets map[int]int64 `json:"buckets"`
	Longest time.Duration `json:"longest_nanoseconds"`
}

func (s *sum) save() savedSum {
	f, r, o := s.forecast, s.recovery, s.oracle
	out := savedSum{
		Blocks: s.blocks, Light: s.light, Full: s.full, Bytes: s.bytes, Downloads: s.downloads, Digests: s.digests, Lagging: s.lagging,
		Forecast: savedForecast{f.unknown, f.certain, f.surprises, f.trials, f.rejections, f.expected, f.why, f.deviations, f.excused},
		Scatter:  s.scatter,
		Recovery: savedRecovery{r.blocks, r.recovered, r.mostFooled, r.needed, r.disclosing, r.noBound},
		Oracle:   savedOracle{o.Oracle, o.blocks, o.dispersals},
		Timings:  map[string]savedHistogram{},
	}
	for moment, h := range s.timings {
		if h.count > 0 {
			out.Timings[momentNames[moment]] = savedHistogram{h.buckets, h.longest}
		}
	}
	return out
}

func (s savedSum) restore() sum {
	f, r, o := s.Forecast, s.Recovery, s.Oracle
	out := sum{
		blocks: s.Blocks, light: s.Light, full: s.Full, bytes: s.Bytes, downloads: s.Downloads, digests: s.Digests, lagging: s.Lagging,
		forecast: forecastSum{
			unknown: f.Unknown, certain: f.Certain, surprises: f.Surprises, trials: f.Trials, rejections: f.Rejections, expected: f.Expected,
			why: f.Why, deviations: f.Deviations, excused: f.Excused,
		},
		scatter:  s.Scatter,
		recovery: recoverySum{blocks: r.Blocks, recovered: r.Recovered, mostFooled: r.MostFooled, needed: r.Needed, disclosing: r.Disclosing, noBound: r.NoBound},
		oracle:   oracleSum{Oracle: o.Oracle, blocks: o.Blocks, dispersals: o.Dispersals},
	}
	for moment, name := range momentNames {
		h := s.Timings[name]
		out.timings[moment] = histogram{buckets: h.Buckets, longest: h.Longest}
		for _, count := range h.Buckets {
			out.timings[moment].count += count
		}
	}
	return out
}
