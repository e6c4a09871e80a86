package command

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/term"
)

// LogFlags choose what is logged, and how.
type LogFlags struct{ level, format string }

// Register adds the flags to a command.
func (f *LogFlags) Register(cmd *cobra.Command, level string) {
	WordVar(cmd, &f.level, "log-level", level, "least `LEVEL` to log: debug, info, warn, error or off")
	WordVar(cmd, &f.format, "log-format", "console", "`FORMAT` of logs: console or json")
}

// Logger returns the logger that the flags ask for.
func (f *LogFlags) Logger(w io.Writer) (*zap.Logger, error) {
	config := zap.NewProductionEncoderConfig()
	config.EncodeTime, config.EncodeDuration = zapcore.ISO8601TimeEncoder, zapcore.StringDurationEncoder
	var encoder zapcore.Encoder
	switch f.format {
	case "json":
		encoder = zapcore.NewJSONEncoder(config)
	case "console":
		config.EncodeLevel = zapcore.CapitalLevelEncoder
		if IsTerminal(w) && os.Getenv("NO_COLOR") == "" {
			config.EncodeLevel = zapcore.CapitalColorLevelEncoder
		}
		encoder = zapcore.NewConsoleEncoder(config)
	default:
		return nil, BadInput(fmt.Errorf("--log-format: %q is neither console nor json", f.format))
	}
	if f.level == "off" {
		return zap.NewNop(), nil
	}
	level, err := zapcore.ParseLevel(f.level)
	if err != nil {
		return nil, BadInput(fmt.Errorf("--log-level: %q is none of debug, info, warn, error and off", f.level))
	}
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), level)), nil
}

// IsTerminal reports whether w is a terminal that can show animation and colour.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}
