# frozen_string_literal: true

require_relative 'session'

module Mtbisect
  # Under `mtbisect record` a session makes its own job, and keeps its errors from the tests. The files are those of
  # src/protocol/recording-setup.cts.
  module RecordedSession
    FOLDER = ENV.fetch('MTBISECT_RECORD')
    ADDITIONS = Json.parse(Real.binread(File.join(FOLDER, 'additions.json')))
    DELETE = File.method(:delete)
    OUR_FRAMES = /\A#{Regexp.escape(ProblemLog::AGENT_FOLDER)}/.freeze

    # Rake prints the stack of a task that fails.
    module RakeBacktrace
      def collapse(frames)
        super(frames.grep_v(OUR_FRAMES))
      end
    end

    def called(runner, version, args)
      yield_to_rspec if runner == 'rspec'
      call = { runner: runner, version: version, root: job[:root], args: args.map { |word| Json.utf8(word.to_s) } }
      Real.write("#{job[:events]}.call", Json.generate(call))
    rescue StandardError
      abandon
    end

    def begin_job(*, **)
      withdraw(ENV)
      withdraw(::Bundler::ORIGINAL_ENV) if defined?(::Bundler::ORIGINAL_ENV) && !::Bundler::ORIGINAL_ENV.frozen?
      super
    rescue StandardError
      abandon
    end

    def emit(type, **body)
      super
    rescue StandardError
      abandon
    end

    private

    def yield_to_rspec
      Minitest::RequireHook.remove
      ::RSpec.configuration.backtrace_exclusion_patterns << OUR_FRAMES
    end

    def read_job
      events = File.join(FOLDER, "#{Real.pid}-#{object_id}.events")
      root = Json.utf8(Dir.pwd)
      { mode: 'observe', recording: true, root: root, events: events, scratch: FOLDER, files: [], steps: [] }
    end

    # What the tests start in turn is no part of the recording.
    def withdraw(env)
      ADDITIONS.each do |name, addition|
        [name.to_s, "BUNDLER_ORIG_#{name}"].each do |key|
          own = env.fetch(key, '').gsub(addition[:separator] + addition[:text], '').gsub(addition[:text], '')
          own.empty? ? env.delete(key) : env[key] = own
        end
      end
    end

    def abandon
      DELETE.call("#{job[:events]}.call")
    rescue SystemCallError
      nil
    end

    Session.prepend(self)
    ModuleOpenings.on('Rake::Backtrace') { |backtrace| backtrace.singleton_class.prepend(RakeBacktrace) }
  end
end
