# frozen_string_literal: true

module Mtbisect
  module Leaks
    # One kind of state. A state is found by two strings, an owner (empty for most kinds) and a name.
    # A subclass has a NAME, which is the protocol's `kind`, and defines:
    #
    #   names(scope)               yields each owner and name; the scope is as for Project#modules
    #   label(owner, name)
    #   read(owner, name)          the live value, or ABSENT
    #   write(owner, name, value)
    #   remove(owner, name)
    class Kind
      # Those of mocking libraries, and cached hash codes, which are new in each process.
      IGNORED_VARIABLE = /\A@(?:mocha|any_instance|__rspec|_?hash(?:_code)?\z)/.freeze

      def initialize(project)
        @project = project
      end

      def name
        self.class::NAME
      end

      # Whether the parts of a value are states of their own.
      def nested?
        true
      end

      # Whether the owners are modules.
      def in_modules?
        false
      end

      # Whether states of this kind appear in the ordinary course of loading code.
      def comes_with_code?
        false
      end

      # A value that is cheaper than a capture, and differs whenever one would; nil where there is none.
      def stamp; end

      # Whether a snapshot lists this value. One that it leaves out can still be kept and put back.
      def listed?(_owner, _name, _value)
        true
      end

      # Equal texts mean equal states.
      def render(value)
        Rendering.of(value)
      end

      # Whether another process may restore a value from its JSON.
      def literal?(value)
        Rendering.literal?(value)
      end

      private

      attr_reader :project
    end
  end
end
