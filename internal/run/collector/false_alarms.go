package collector

import "github.com/pcmtnet/pcmtnet/report"

// SplitRejections parts the detection rate, which counts every rejection, into true detections and
// false alarms. Without a false alarm, the first is that rate. It also takes figures of an earlier release.
func SplitRejections(f *report.Figures) (detected, falseAlarms report.Share) {
	light := f.Light
	all := report.Share{Rate: f.Detection.Rate, Low: f.Detection.Low, High: f.Detection.High}
	switch {
	case light.FalseAlarms == 0:
		return all, report.Share{}
	case OnlyFalseAlarms(light):
		return report.Share{}, all
	}
	// How each part scatters from block to block is not kept, so the verdicts on a block count as one trial.
	part := func(rejections int64) report.Share {
		rate := float64(rejections) / float64(light.Verdicts())
		low, high := wilson(rate, float64(f.Blocks))
		return report.Share{Rate: rate, Low: low, High: min(high, all.High)}
	}
	return part(light.Rejected - light.FalseAlarms), part(light.FalseAlarms)
}

// OnlyFalseAlarms reports whether nodes raised some, and there was nothing to detect.
func OnlyFalseAlarms(light report.Light) bool {
	return light.FalseAlarms > 0 && light.FalseAlarms == light.Rejected && light.Fooled == 0
}

// DetectedShare is the share of verdicts that reject rightly. It is nil without verdicts, or with OnlyFalseAlarms.
func DetectedShare(light report.Light) *float64 {
	if light.Verdicts() == 0 || OnlyFalseAlarms(light) {
		return nil
	}
	return new(float64(light.Rejected-light.FalseAlarms) / float64(light.Verdicts()))
}
