# frozen_string_literal: true

module Mtbisect
  module Minitest
    # Sees a command load its test files, be it rake, rails or a script, so that the job's can take their place. It is
    # prepended to Object, so that it does not interfere with RubyGems, Bootsnap and Zeitwerk, which alias Kernel's
    # methods, or with Rails 6, which copies them into Object.
    module RequireHook
      def self.install
        Object.prepend(self)
      end

      # Tests get Ruby's own methods back.
      def self.remove
        private_instance_methods(false).each { |name| remove_method(name) }
      end

      private

      def require(feature)
        LOADER.requested(feature) { super }
      end

      def load(*args)
        LOADER.requested(args.first) { super }
      end
      ruby2_keywords :load

      # Ruby's `require_relative` resolves the path from its caller, which would now be this file.
      def require_relative(feature)
        site = caller_locations(1, 1).first
        path = File.expand_path(feature, File.dirname(site.absolute_path || site.path))
        LOADER.requested(path) { super(path) }
      end
    end
  end
end
