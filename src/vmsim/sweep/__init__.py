"""From a config to result files. Nothing here is public: use the config, the targets and the files."""
