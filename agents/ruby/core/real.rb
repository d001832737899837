# frozen_string_literal: true

module Mtbisect
  # The built-ins that the agent needs while tests run, bound before a test can stub or replace them.
  module Real
    {
      clock: Process.method(:clock_gettime),
      sleep: Kernel.method(:sleep),
      pid: Process.method(:pid),
      exist?: File.method(:exist?),
      write: File.method(:write),
      binread: File.method(:binread),
      lstat: File.method(:lstat),
      rename: File.method(:rename),
      expand_path: File.method(:expand_path),
      pwd: Dir.method(:pwd),
      chdir: Dir.method(:chdir)
    }.each { |name, original| define_singleton_method(name, &original) }

    def self.epoch_milliseconds
      clock(Process::CLOCK_REALTIME, :float_millisecond)
    end

    def self.seconds
      clock(Process::CLOCK_MONOTONIC)
    end

    def self.processor_seconds
      clock(PROCESSOR_CLOCK)
    end

    # On Windows the driver writes paths with backslashes, and Ruby with slashes.
    def self.with_slashes(path)
      OTHER_SEPARATOR ? path.gsub(OTHER_SEPARATOR, '/') : path
    end

    def self.module_name(mod)
      MODULE_NAME.bind_call(mod)
    end

    PROCESSOR_CLOCK =
      defined?(Process::CLOCK_THREAD_CPUTIME_ID) ? Process::CLOCK_THREAD_CPUTIME_ID : Process::CLOCK_MONOTONIC
    OTHER_SEPARATOR = File::ALT_SEPARATOR
    MODULE_NAME = Module.instance_method(:name)
  end
end
