# frozen_string_literal: true

module Mtbisect
  module RSpec
    # Every use of what rspec-core does not document. Tested on 3.12. Its public ordering API cannot repeat an example
    # or interleave groups, and a formatter hears nothing of loading or of context hooks.
    module Internals
      # A spec may start a runner in turn: only the first is ours.
      module Runner
        def setup(*)
          AGENT.claim(self) ? AGENT.set_up { super } : super
        end

        def run_specs(groups)
          super(AGENT.owns?(self) ? AGENT.groups_to_run(groups) : groups)
        end

        private

        def persist_example_statuses
          super unless AGENT.read_only?(self)
        end
      end

      # Prepended to RSpec::Core::Configuration.
      module Configuration
        # Given paths are not enough: with a --pattern such as rake's, RSpec adds every file that matches.
        def files_to_run
          (SESSION.files if AGENT.owns?(self)) || super
        end

        def load_spec_files
          AGENT.owns?(self) ? AGENT.load_files { super } : super
        end

        # A formatter with a path would write its report into the project.
        def add_formatter(_formatter, *output)
          super unless AGENT.read_only?(self) && output.any? { |target| target && !target.respond_to?(:puts) }
        end

        private

        def load_file_handling_errors(verb, file)
          AGENT.owns?(self) ? AGENT.load_file(verb, file) { super } : super
        end
      end

      # Prepended to RSpec::Core::ConfigurationOptions. --bisect and --drb would have other processes run the specs.
      module Options
        def initialize(*)
          super
          options.delete(:runner) if AGENT.steers?
        end
      end

      # Errors of loading, of suite hooks and of after(:context) hooks all end here.
      module Reporter
        def notify_non_example_exception(error, description)
          AGENT.failed_outside_examples(error, description) if equal?(AGENT.reporter)
          super
        end
      end

      # Prepended to RSpec::Core::Example.
      module Example
        def run(instance, *)
          AGENT.run_example(self, instance) { super }
        end

        private

        def run_before_example
          SESSION.interruption.allow
          super
        end

        def run_after_example
          SESSION.interruption.forbid
          super
        end
      end

      # Prepended to the singleton class of RSpec::Core::ExampleGroup.
      module Group
        # RSpec goes on to fail each example of the group with this error, though none of them runs.
        # An example's singleton class has context hooks too, whose errors are the example's own.
        def run_before_context_hooks(*)
          super
        rescue ::RSpec::Core::Pending::SkipDeclaredInExample
          raise
        rescue ::RSpec::Support::AllExceptionsExceptOnesWeMustNotRescue => e
          AGENT.hook_failed(self, 'before all', e) unless singleton_class?
          raise
        end

        def run_after_context_hooks(*)
          AGENT.leave_group(singleton_class? ? superclass : self) { super }
        end
      end

      # Prepended to rspec-retry, where this is the number of attempts.
      module NoRetries
        def retry_count
          1
        end
      end

      class << self
        def install
          [Runner, Configuration, Reporter, Example].each do |hooks|
            ModuleOpenings.on("RSpec::Core::#{hooks.name.split('::').last}") { |target| target.prepend(hooks) }
          end
          ModuleOpenings.on('RSpec::Core::ConfigurationOptions') { |options| options.prepend(Options) }
          ModuleOpenings.on('RSpec::Core::ExampleGroup') { |group| group.singleton_class.prepend(Group) }
        end

        # As `--seed` does, and so it outranks spec_helper.rb.
        def force_seed(configuration, seed)
          configuration.force(order: "rand:#{seed}")
          configuration.ordering_registry.register(:global, configuration.ordering_registry.fetch(:random))
        end

        def shuffles?(configuration, groups)
          registry = configuration.ordering_registry
          registry.fetch(:global).equal?(registry.fetch(:random)) ||
            groups.flat_map(&:descendants).any? { |group| group.metadata[:order] == :random }
        end

        def disable_shortcuts(configuration)
          configuration.force(fail_fast: false)
          ::RSpec::Retry.prepend(NoRetries) if defined?(::RSpec::Retry)
        end

        # RSpec loads its default frameworks with the first group, and its formatter with the first example.
        def preload(configuration)
          require 'rspec/core/formatters/progress_formatter'
          require 'rspec/expectations' if configuration.instance_variable_get(:@expectation_frameworks).empty?
          require 'rspec/mocks' unless configuration.instance_variable_get(:@mock_framework)
        rescue LoadError
          # The project has only rspec-core, which then does without them.
          nil
        end

        # To quote more than one line of a failed expectation, RSpec would load a parser in each fork.
        def quote_single_lines(configuration)
          configuration.force(max_displayed_failure_line_count: 1)
        end

        def context_hooks(group)
          group.parent_groups.reverse.product(%i[before after]).flat_map do |parent, position|
            parent.hooks.__send__(:all_hooks_for, position, :context).map do |hook|
              ["#{position}-all", parent.parent_groups.size, hook.block&.source_location]
            end
          end
        end

        # An example keeps its exception and result, and `skip` and `pending` write to its metadata.
        def fresh_copy(example)
          metadata = example.metadata.dup
          metadata[:execution_result] = ::RSpec::Core::Example::ExecutionResult.new
          example.clone.tap { |copy| copy.instance_variable_set(:@metadata, metadata) }
        end

        def run_example(example, reporter)
          group = example.example_group
          instance = group.new(example.inspect_output)
          group.set_ivars(instance, group.before_context_ivars)
          example.run(instance, reporter)
        end
      end
    end
  end
end
