process.on("exit", () => console.error(`peak ${process.resourceUsage().maxRSS >> 10} MB`));
