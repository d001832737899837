# frozen_string_literal: true

module Mtbisect
  module Minitest
    # Every use of what Minitest, Rails and their plugins do not document. Tested on Minitest 5.15, 5.17 and 6.0.
    # A plugin will not do: Minitest 6 loads none unasked, and no plugin can choose the order.
    module Internals
      FILTERS = %i[filter include exclude].freeze

      # Prepended to Minitest's singleton class. A test may run Minitest in turn: only the outer run is ours.
      module Run
        def run(args = [])
          AGENT.running? ? super : AGENT.run(args) { |all| super(all) }
        end

        def process_args(*)
          super.tap { |options| AGENT.configured(options) }
        end

        def init_plugins(options)
          super.tap { AGENT.plugged_in(options) }
        end

        # Minitest 6 renamed the first to the second.
        %i[__run run_all_suites].each do |name|
          define_method(name) { |reporter, options| AGENT.run_tests(reporter, options) { super(reporter, options) } }
        end
      end

      # Prepended to the singleton class of Minitest::Runnable.
      module Declare
        def inherited(klass)
          AGENT.declared(klass)
          super
        end

        def method_added(name)
          AGENT.declared(self, name)
          super
        end
      end

      # Takes the place of the pool of threads, or of Rails' processes.
      class SerialExecutor
        def <<(work)
          klass, method_name, reporter = work
          reporter.prerecord(klass, method_name)
          reporter.record(klass.new(method_name).run)
        end

        def size
          1
        end

        def start; end

        def shutdown; end
      end

      class << self
        def install
          ModuleOpenings.on('Minitest') { |minitest| minitest.singleton_class.prepend(Run) }
          ModuleOpenings.on('Minitest::Runnable') { |runnable| runnable.singleton_class.prepend(Declare) }
        end

        def runnables
          ::Minitest::Runnable.runnables
        end

        # As Minitest.run does between reading its options and shuffling. Listing a class's tests needs the seed.
        def seed(value)
          ::Minitest.seed = value if ::Minitest.respond_to?(:seed=)
          srand(value)
        end

        # An instance's `run` is one whole test with its hooks, in every version, thread and Rails worker.
        def around_each_test(klass, &wrapper)
          klass.prepend(Module.new do
            define_method(:run) { |*args| instance_of?(klass) ? wrapper.call(self) { super(*args) } : super(*args) }
          end)
        end

        # Goes through the class's own entry point, which minitest-hooks and others wrap for their before-all hooks.
        def run_class(klass, method_names, reporter, options)
          planned = Module.new do
            # The original seeds the generator that the tests draw from.
            define_method(:runnable_methods) { equal?(klass) ? super().then { method_names.dup } : super() }
          end
          klass.singleton_class.prepend(planned)
          klass.public_send(class_entry_point, reporter, options.reject { |key, _| FILTERS.include?(key) })
        ensure
          planned.remove_method(:runnable_methods)
        end

        def class_entry_point
          ::Minitest::Runnable.respond_to?(:run_suite) ? :run_suite : :run
        end

        def run_serially
          ::Minitest.parallel_executor = SerialExecutor.new
        end

        # Other reporters write files into the project, or end the run at the first failure.
        def keep_plain_reporters(options)
          plain = [::Minitest::SummaryReporter, ::Minitest::ProgressReporter]
          ::Minitest.reporter.reporters.replace(plain.map { |type| type.new(options[:io], options) })
        end

        def disable_retries
          ::Minitest::Retry.singleton_class.prepend(NoRetries) if defined?(::Minitest::Retry)
        end

        def skipped_result(test)
          test.time = 0
          test.failures << ::Minitest::Skip.new('Left out of this run.').tap { |skip| skip.set_backtrace([]) }
          defined?(::Minitest::Result) ? ::Minitest::Result.from(test) : test
        end

        # Minitest 5 searches every gem for plugins as it starts, which takes longer than a probe of a few tests.
        def preload_plugins
          return if !defined?(::Minitest::Runnable) || ENV['MT_NO_PLUGINS'] || ::Minitest::VERSION.to_i > 5

          ::Minitest.load_plugins
        end

        # A child of the warm process runs none of the boot's at_exit handlers, so Minitest must add its own again.
        # Tells whether it had one.
        def rearm_after_fork
          return unless defined?(::Minitest::Runnable)

          ::Minitest.class_variable_get(:@@after_run).clear
          armed = ::Minitest.class_variable_get(:@@installed_at_exit)
          ::Minitest.class_variable_set(:@@installed_at_exit, false) # rubocop:disable Style/ClassVars
          ::Minitest.autorun if armed
          armed
        end

        # Before version 7, Rails starts the thread that feeds its workers as soon as `parallelize` is called.
        def restart_rails_workers
          executor = ::Minitest.parallel_executor
          return unless Real.module_name(executor.class) == 'ActiveSupport::Testing::Parallelization'

          ::Minitest.parallel_executor = executor.class.new(executor.instance_variable_get(:@worker_count))
        end
      end

      # Prepended to minitest-retry.
      module NoRetries
        def retry_count
          0
        end
      end
    end
  end
end
