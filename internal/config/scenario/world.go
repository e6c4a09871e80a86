package scenario

import (
	"math"
	"time"
)

// city stands for a region of the built-in world. The shares are a choice, not a census of any network.
type city struct {
	region              string
	share               float64
	latitude, longitude float64
}

var cities = []city{
	{"europe", 0.35, 50.11, 8.68},           // Frankfurt
	{"us-east", 0.20, 40.71, -74.01},        // New York
	{"us-west", 0.15, 37.77, -122.42},       // San Francisco
	{"east-asia", 0.10, 35.68, 139.69},      // Tokyo
	{"southeast-asia", 0.10, 1.35, 103.82},  // Singapore
	{"south-america", 0.04, -23.55, -46.63}, // São Paulo
	{"oceania", 0.04, -33.87, 151.21},       // Sydney
	{"africa", 0.02, -26.20, 28.05},         // Johannesburg
}

const (
	earthRadius = 6371.0              // km
	fibreSpeed  = 299_792.458 / 1.468 // km a second: light's, over the glass's refractive index
	// detour is how much longer cables are than the great circle.
	detour = 1.5
	// withinRegion is the distance in km between two nodes of one region.
	withinRegion = 1000.0
)

func (c city) latencyTo(other city) time.Duration {
	const radian = math.Pi / 180
	a, b := c.latitude*radian, other.latitude*radian
	cosine := math.Sin(a)*math.Sin(b) + math.Cos(a)*math.Cos(b)*math.Cos((c.longitude-other.longitude)*radian)
	distance := max(withinRegion, earthRadius*math.Acos(min(1, cosine)))
	return time.Duration(detour * distance / fibreSpeed * float64(time.Second)).Round(time.Millisecond)
}

// Preset implements strictyaml.Preset for the word world.
func (all *Regions) Preset(string) {
	for i, from := range cities {
		r := Region{Name: from.region, Share: from.share, Latency: map[string]time.Duration{}}
		for _, to := range cities[i:] {
			r.Latency[to.region] = from.latencyTo(to)
		}
		*all = append(*all, r)
	}
}
