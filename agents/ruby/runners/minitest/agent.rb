# frozen_string_literal: true

require_relative '../../core/session'
require_relative 'class_hooks'
require_relative 'declarations'
require_relative 'internals'
require_relative 'loader'
require_relative 'recorder'
require_relative 'seed_search'

module Mtbisect
  # Here `Minitest` is this module; the library is `::Minitest`.
  module Minitest
    # Carries out a job. The hooks of Internals call it at each stage of Minitest.run.
    class Agent
      def initialize(session, loader, declarations)
        @session = session
        @loader = loader
        @declarations = declarations
        @stage = :loading
      end

      def running?
        @stage != :loading
      end

      def declared(klass, method_name = nil)
        @declarations.note(klass, method_name) unless @catalogue
      end

      def run(args)
        # The warm process itself gets here as it exits.
        return true if @loader.begin_late_job == :rearmed || @session.job[:mode] == 'warm'

        @stage = :options
        @session.called('minitest', ::Minitest::VERSION, args)
        yield with_own_arguments(args)
      end

      def configured(options)
        return unless advance(:options, :plugins)

        # Not earlier: Rails 8.1 loads the test files while Minitest reads its options.
        RequireHook.remove
        @catalogue = list_tests(options[:seed])
        @session.ready(options[:seed], @catalogue) unless seeking_seed?
        @recorder = Recorder.new(@session, @catalogue)
      end

      def plugged_in(options)
        return unless advance(:plugins, :tests)

        Internals.keep_plain_reporters(options) if @session.read_only?
        take_control unless @session.observe?
        ClassHooks.on_failure { |*failure| @recorder.hook_failed(*failure) }
      end

      def run_tests(reporter, options, &natively)
        return yield unless advance(:tests, :done)
        return report_seed(&natively) if seeking_seed?

        @session.plan? ? run_plan(reporter, options) : yield
      end

      private

      # The last of a repeated option counts, and `--` ends the options.
      def with_own_arguments(args)
        seed = @session.job[:seed] unless @session.observe?
        own = @session.arguments + (seed ? ['--seed', seed.to_s] : [])
        args.dup.insert(args.index('--') || args.size, *own)
      end

      def advance(from, to)
        @stage = to if @stage == from
      end

      def take_control
        Internals.disable_retries
        if @session.plan? then Internals.run_serially
        elsif @session.forked? then Internals.restart_rails_workers
        end
      end

      def seeking_seed?
        @session.job[:seekSeed]
      end

      # Listing shuffles, so the generator is put back to where Minitest had it.
      def list_tests(seed)
        Internals.seed(seed)
        @declarations.catalogue.tap { Internals.seed(seed) }
      end

      def report_seed(&natively)
        seed = SeedSearch.new(@catalogue.select(@session.job[:steps])).find(@session.job[:seed], &natively)
        @session.emit('ready', seed: seed)
        exit!(true)
      end

      def run_plan(reporter, options)
        @catalogue.select(@session.job[:steps]).chunk { |step| step.node.first }.each do |klass, steps|
          @recorder.expect(steps)
          names = steps.map { |step| step.node.last }
          @session.entering(steps)
          Internals.run_class(klass, names, reporter, options)
        end
      end
    end

    session = Session.new
    test_files = TestFiles.new(session)
    INTERRUPTION = session.interruption
    LOADER = Loader.new(session, test_files)
    AGENT = Agent.new(session, LOADER, Declarations.new(session, test_files))
    Internals.install
    RequireHook.install
  end
end
